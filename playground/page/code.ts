import { javascript } from "@codemirror/lang-javascript";
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { EditorState, type Extension } from "@codemirror/state";
import { Decoration, EditorView, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";

/** The colours are in style.css, so that they follow the theme. */
export const highlighting: Extension = syntaxHighlighting(
  HighlightStyle.define([
    { tag: tags.keyword, class: "token-keyword" },
    { tag: [tags.string, tags.regexp], class: "token-string" },
    { tag: [tags.number, tags.bool, tags.null], class: "token-number" },
    { tag: tags.comment, class: "token-comment" },
    { tag: [tags.typeName, tags.className], class: "token-type" },
    { tag: [tags.function(tags.variableName), tags.function(tags.propertyName), tags.labelName], class: "token-call" },
  ]),
);

const TOKENS: readonly (readonly [RegExp, string | null])[] = [
  [/^\/\/.*/, "comment"],
  [/^"(?:[^"\\]|\\.)*"/, "string"],
  [/^%[\w.]+/, null],
  [/^@[\w.#]+|^(?:gate|math|sample)\.\w+/, "labelName"],
  [/^(?:\d[\d.]*(?:e[+-]?\d+)?n?|true|false|null|pi)\b/, "number"],
  [/^(?:qubits?|qreg|creg|bit|u?int|float|angle|bool|number|boolean|bigint|tape|ptr|void|double|i\d+)\b/, "typeName"],
  [/^(?:OPENQASM|include|gate|def|input|output|if|else|for|in|while|break|return|measure|reset|ctrl|inv)\b/, "keyword"],
  [/^(?:routine|yield|cond|rus|call|allocate|free|define|declare|attributes|br|ret|phi|label)\b/, "keyword"],
  [/^[\w-]+/, null],
];

/** Enough for the IR, OpenQASM and QIR, which share the look of an assembly language. */
const assembly = StreamLanguage.define({
  token(stream) {
    if (stream.sol() && stream.match(/^;.*/)) return "comment";
    const found = TOKENS.find(([pattern]) => stream.match(pattern));
    if (found === undefined) stream.next();
    return found?.[1] ?? null;
  },
});

const CHANGES: Readonly<Record<string, Decoration>> = {
  "+": Decoration.line({ class: "line-added" }),
  "-": Decoration.line({ class: "line-removed" }),
};

function changeMarks(signs: string): Extension {
  const marks = EditorView.decorations.compute([], ({ doc }) =>
    Decoration.set([...signs].flatMap((sign, index) => CHANGES[sign]?.range(doc.line(index + 1).from) ?? [])),
  );
  return [marks, lineNumbers({ formatNumber: (line) => signs[line - 1]?.replace("-", "−") ?? "+" })];
}

/** Returns a read-only viewer for text of any length. `signs` marks each line of a diff. */
export function codeViewer(text: string, language: "javascript" | "assembly", signs?: string): EditorView {
  const viewer = new EditorView({
    doc: text,
    extensions: [
      language === "javascript" ? javascript() : [assembly, EditorView.lineWrapping],
      highlighting,
      signs === undefined ? lineNumbers() : changeMarks(signs),
      EditorState.readOnly.of(true),
      EditorView.contentAttributes.of({ "aria-label": "Generated text", inputmode: "none" }),
    ],
  });
  const firstChange = signs?.search(/[+-]/) ?? -1;
  if (firstChange >= 0) {
    viewer.dispatch({
      effects: EditorView.scrollIntoView(viewer.state.doc.line(firstChange + 1).from, { yMargin: 120 }),
    });
  }
  return viewer;
}
