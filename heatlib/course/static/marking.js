// Marks a typed answer as Problem.mark does in Python. A browser test holds the two together.

const NUMBER = /^([-+]?(?:\d{1,3}(?:[ ']\d{3})+(?!\d)(?:[.,]\d*)?|[\d.,]*\d[.,]?)(?:e[-+]?\d+)?)\s*(.*)$/i;
const PRESSURE = /^(.*?(?:pa|па|bar|бар|psi|2|at|ат|atm|атм))\s*\(?(?:(g|gauge|изб|надл)|a|abs|absolute|абс)\.?\)?$/;
const SPELLINGS = [
  [/(?:mm|мм)\s*(?:h2o|ws|wc|вод\.?\s*ст\.?)/g, "mmwater"],
  [/(?:m|м)\s*(?:h2o|ws|wc|вод\.?\s*ст\.?)/g, "mwater"],
  [/mm\s*hg/g, "mmhg"],
  [/(?:°|deg\.?)\s*[cс](?!\p{L})/gu, " degc"],
  [/(?:°|deg\.?)\s*f(?!\p{L})/gu, " degf"],
  [/°\s*k(?!\p{L})/gu, " k"],
  [/%/g, "percent"],
  [/\*\*|\^/g, ""],
];
const ATMOSPHERE = 101325;

// Returns [factor, offset, ...powers of the base dimensions], or nothing.
function readUnit(text, table) {
  if (/\b(mPa|mW|mWh|mJ|Mm)\b/.test(text)) return; // case is ignored, but milli is not mega
  let folded = text.replace(/[º˚]/g, "°").normalize("NFKC").toLowerCase().replaceAll("−", "-");
  for (const [pattern, spelling] of SPELLINGS) folded = folded.replace(pattern, spelling);
  const marked = folded.trim().match(PRESSURE);
  const words = (marked ? marked[1] : folded)
    .split("/")
    .flatMap((group, n) => group.split(/[\s*·⋅×.()]+/).map((word) => [word, n ? -1 : 1]))
    .filter(([word]) => word && word !== "1");
  const total = [1, marked?.[2] ? ATMOSPHERE : 0, 0, 0, 0, 0];
  for (const [word, sign] of words) {
    const [, name, raised] = word.match(/^(\p{L}+)(-?[1-3])?$/u) ?? [];
    const [, factor, offset, ...powers] = table.find(([names]) => names.split(" ").includes(name)) ?? [];
    if (!factor) return;
    const power = sign * (raised ?? 1);
    total[0] *= factor ** power;
    if (words.length === 1 && power === 1) total[1] += offset;
    powers.forEach((own, n) => (total[n + 2] += own * power));
  }
  return words.length ? total : undefined;
}

// Returns the number in the problem's unit, or the key of the reason why there is none.
function read(typed, problem, table) {
  const plain = typed.replace(/\s+/g, " ").trim().replace(/[−–]/g, "-");
  const [, digits = "", unit = ""] = plain.replace(/\s*[×x*·]\s*10\s*(?:\^|\*\*)\s*/, "e").match(NUMBER) ?? [];
  if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(digits)) return "comma";
  let bare = digits.replace(/[ ']/g, "");
  const grouped = bare.match(/^[-+]?\d{1,3}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*|\1\d{3})$/);
  if (grouped) bare = bare.replaceAll(grouped[1], "");
  const number = bare ? Number(bare.replace(",", ".")) : NaN;
  if (!Number.isFinite(number)) return "no-number";
  if (!problem.unit) {
    if (unit === "%" && !problem.label) return number / 100;
    if (!unit || unit.toLowerCase() === problem.label.toLowerCase()) return number;
    return problem.label ? "bad-label" : "needless-unit";
  }
  if (!unit) return "no-unit";
  const given = readUnit(unit, table);
  if (!given || given.slice(2).some((power, n) => power !== problem.unit[n + 2])) return "bad-unit";
  return (number * given[0] + (problem.difference ? 0 : given[1]) - problem.unit[1]) / problem.unit[0];
}

// Returns whether the answer is right, the reply as HTML, and whether it counts as a try.
function mark(typed, problem, { units, factors, replies }) {
  const reply = (key) => `<p>${replies[key].replace(/\{(\w+)\}/g, (_, name) => problem.words[name])}</p>`;
  const number = read(typed, problem, units);
  if (typeof number === "string") return [false, reply(number), false];
  const near = (value, reach = problem.tolerance) => Math.abs(value - problem.answer) <= reach;
  if (near(number, problem.tolerance * (1 + 1e-9))) return [true, reply("right"), true];
  const slip = problem.slips.find(([value, reach]) => Math.abs(number - value) <= reach);
  if (slip) return [false, slip[2], true];
  const scaled = Object.entries({ sign: [-1], ...factors }).find(([, by]) => by.some((each) => near(number * each)));
  return [false, reply(scaled?.[0] ?? (near(number, 3 * problem.tolerance) ? "close" : "wrong")), true];
}
