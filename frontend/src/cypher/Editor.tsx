/** The Cypher editor, which is loaded only when it is shown. */

import type { EditorView } from "@codemirror/view";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";

interface Props {
  value: string;
  onChange: (text: string) => void;
  onRun: () => void;
}

export function Editor(props: Props) {
  const host = useRef<HTMLDivElement>(null);
  const latest = useRef(props);
  latest.current = props;
  const [view, setView] = useState<EditorView>();
  useEffect(() => {
    const mounted = import("./codemirror").then(
      ({ mount }) =>
        host.current &&
        mount(
          host.current,
          (text) => latest.current.onChange(text),
          () => latest.current.onRun(),
        ),
    );
    void mounted.then((made) => made && setView(made));
    return () => void mounted.then((made) => made?.destroy());
  }, []);
  useLayoutEffect(() => {
    if (view && view.state.doc.toString() !== props.value)
      view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: props.value } });
  }, [view, props.value]);
  return <div class="editor" ref={host} />;
}
