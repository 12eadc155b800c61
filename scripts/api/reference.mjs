// The API reference of the manual: every export with its declaration and its doc comment, by topic.

import ts from "typescript";
import { fenced } from "./report.mjs";
import { commentOf, textOf } from "./surface.mjs";

/** The topics of the main entry point, by the file that declares a name. The first that fits is taken. */
const TOPICS = [
  ["Gates and measurement", /^tracer\/(quantum\/(gates|controls|measure)|variables\/qubits)\./],
  ["Control flow", /^tracer\/\w+\/(control-flow|jrange|math|switch|qache|rus)\./],
  ["Blocks and uncomputation", /^tracer\/(quantum\/environments\.|blocks\/)/],
  ["Variables", /^(stdlib\/(variables\/(base|collections|numeric\/quantum)|state-preparation)|tracer\/variables)/],
  ["Looking at a state", /^(tracer\/session\/|stdlib\/algorithms\/unitary-of\.)/],
  ["Arithmetic", /^stdlib\/(arithmetic|variables\/numeric)\//],
  ["Algorithms", /^stdlib\//],
  ["Counting", /^(api|runtime)\/resources\./],
  ["OpenQASM", /^(readers\/qasm\/|api\/from-qasm\.)/],
  ["Errors and complex numbers", /^support\//],
  ["Compiling and running", /^/],
];

const isValue = ({ symbol, isTypeOnly }) => !isTypeOnly && (symbol.flags & ts.SymbolFlags.Value) !== 0;

const headingOf = ({ name, symbol }) => (name === "default" ? `${symbol.name} (the default export)` : name);

function topicsOf({ name, items }) {
  if (name.includes("/")) return [{ title: name, items }];
  const topicOf = ({ file }) => TOPICS.find(([, pattern]) => pattern.test(file));
  return [TOPICS.at(-1), ...TOPICS.slice(0, -1)].map((topic) => ({
    title: topic[0],
    items: items.filter((item) => topicOf(item) === topic),
  }));
}

function articleOf(item, aliases) {
  const comment = item.declarations.length === 1 ? commentOf(item.declarations[0]) : "";
  const others = aliases.filter(({ aliasOf }) => aliasOf === item.name).map(({ name }) => `Also named \`${name}\`.`);
  const parts = [
    `### ${headingOf(item)}`,
    [comment, ...others].join(" ").trim(),
    fenced(textOf(item, { comments: true })),
  ];
  return parts.filter((part) => part !== "").join("\n\n");
}

export function referenceOf({ entries, unexported }) {
  const aliases = entries.flatMap(({ items }) => items).filter(({ aliasOf }) => aliasOf !== undefined);
  const topics = entries.flatMap(topicsOf).map(({ title, items }) => {
    const named = items.filter((item) => !aliases.includes(item));
    return { title, items: [...named.filter(isValue), ...named.filter((item) => !isValue(item))] };
  });
  const shown = topics.filter(({ items }) => items.length > 0);

  // Anchors ignore case, so the second of `x` and `X` takes a number, as on GitHub.
  const taken = new Map();
  const linkTo = (heading) => {
    const slug = heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-");
    const count = taken.get(slug) ?? 0;
    taken.set(slug, count + 1);
    return `[${heading}](#${slug}${count === 0 ? "" : `-${count}`})`;
  };
  const rows = shown.map(({ title, items }) => {
    const topic = linkTo(title);
    const links = items.map((item) => linkTo(headingOf(item))).filter((_, index) => isValue(items[index]));
    return `| ${topic} | ${links.join(" ")} |`;
  });

  return `${[
    "# API reference",
    "Generated from the doc comments by `npm run api`. A name is imported from `ketrace` unless its topic is another entry\n" +
      "point. In each topic the types follow the values. `ketrace/register` exports nothing: it installs [the loader](language.md).",
    ["| Topic | Values |", "|---|---|", ...rows].join("\n"),
    ...shown.flatMap(({ title, items }) => [`## ${title}`, ...items.map((item) => articleOf(item, aliases))]),
    "## Aliases that cannot be imported",
    "These only shorten the declarations above.",
    fenced(unexported.map((item) => textOf(item, { comments: true })).join("\n")),
  ].join("\n\n")}\n`;
}
