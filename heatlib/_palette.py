"""The colours of charts and drawings."""

INK, FAINT, METAL = "#1f2933", "#616e7c", "#c3cad3"
# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"
