import { javascript } from "@codemirror/lang-javascript";
import { lintGutter, setDiagnostics, type Diagnostic } from "@codemirror/lint";
import { Prec, Transaction } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";
import { basicSetup } from "codemirror";
import type { EditorPosition, Problem } from "../protocol.js";
import { highlighting } from "./code.js";

/** The program's text. Tab is left to the browser, so that the keyboard can always leave. */
export class Editor {
  private readonly view: EditorView;
  private marked: Problem | undefined;

  /** `onEdit` is called for the user's edits, and not for those of `replace`. */
  constructor(parent: HTMLElement, onEdit: () => void) {
    this.view = new EditorView({
      parent,
      extensions: [
        // The page runs the program on this key, which would also insert a line.
        Prec.highest(keymap.of([{ key: "Mod-Enter", run: () => true }])),
        lintGutter(),
        basicSetup,
        javascript({ typescript: true }),
        highlighting,
        // Lines wrap so that no code of a shared program can hide off the right edge.
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "Program" }),
        EditorView.updateListener.of(({ docChanged, transactions }) => {
          if (docChanged && !transactions.some((transaction) => transaction.isUserEvent("replace"))) onEdit();
        }),
      ],
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Undo brings the earlier text back, if there was any. */
  replace(text: string): void {
    const { length } = this.view.state.doc;
    this.view.dispatch({
      changes: { from: 0, to: length, insert: text },
      selection: { anchor: 0 },
      scrollIntoView: length > 0,
      userEvent: "replace",
      annotations: Transaction.addToHistory.of(length > 0),
    });
    this.mark(undefined);
  }

  /** Marks the positions of a problem, and clears all other marks. */
  mark(problem: Problem | undefined): void {
    if (problem === this.marked) return;
    this.marked = problem;
    const markOf = (
      place: EditorPosition | undefined,
      severity: Diagnostic["severity"],
      message: string,
    ): Diagnostic[] => (place === undefined ? [] : [{ ...this.rangeAt(place), severity, message }]);
    const marks = problem && [
      ...markOf(problem.place, "error", problem.summary),
      ...(problem.notes ?? []).flatMap(({ place, text }) => markOf(place, "info", text)),
    ];
    this.view.dispatch(setDiagnostics(this.view.state, marks ?? []));
  }

  goTo(place: EditorPosition): void {
    this.view.dispatch({ selection: { anchor: this.rangeAt(place).from }, scrollIntoView: true });
    this.view.focus();
  }

  /** Returns the range of the word at a position, or else of its character. */
  private rangeAt({ line, column }: EditorPosition): { from: number; to: number } {
    const { state } = this.view;
    const bounds = state.doc.line(Math.max(1, Math.min(line, state.doc.lines)));
    const from = Math.min(bounds.from + Math.max(0, column - 1), bounds.to);
    return { from, to: Math.min(bounds.to, Math.max(from + 1, state.wordAt(from)?.to ?? 0)) };
  }
}
