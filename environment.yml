# For conda and Binder. The libraries come from pyproject.toml, so that they are listed once.
name: heatlib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - -e .
