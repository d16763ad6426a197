/** CodeMirror for Cypher. In a shadow root it adopts its style sheets, which the content security policy allows. */

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { cypher } from "@codemirror/legacy-modes/mode/cypher";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";

const COLOURS = HighlightStyle.define([
  { tag: tags.keyword, color: "var(--accent)", fontWeight: "600" },
  { tag: tags.string, color: "var(--good)" },
  { tag: [tags.atom, tags.number], color: "var(--warning)" },
  { tag: tags.standard(tags.variableName), color: "var(--violet)" },
  { tag: tags.comment, color: "var(--muted)" },
]);

const THEME = EditorView.theme({
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { font: "13px/1.6 var(--mono)", maxHeight: "45vh" },
  ".cm-content": { minHeight: "140px", padding: "8px 0", caretColor: "var(--ink) !important" },
  ".cm-gutters": { border: "0 !important", background: "var(--raised) !important", color: "var(--muted) !important" },
});

/** Left to itself, Chromium writes inline styles when typing replaces coloured text, and the policy forbids those. */
const TYPE_OVER = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    if (inputType !== "insertText" || data === null || view.state.selection.main.empty) return false;
    view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
    return true;
  },
});

export function mount(host: HTMLElement, onChange: (text: string) => void, onRun: () => void): EditorView {
  const root = host.shadowRoot ?? host.attachShadow({ mode: "open" });
  return new EditorView({
    root,
    parent: root,
    extensions: [
      keymap.of([{ key: "Mod-Enter", run: () => (onRun(), true) }, ...defaultKeymap, ...historyKeymap]),
      history(),
      lineNumbers(),
      bracketMatching(),
      StreamLanguage.define(cypher),
      syntaxHighlighting(COLOURS),
      THEME,
      TYPE_OVER,
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Cypher" }),
      EditorView.updateListener.of((update) => update.docChanged && onChange(update.state.doc.toString())),
    ],
  });
}
