import { render } from "preact";
import { App } from "./App";
import { followLink } from "./lib/router";
import "./styles/tokens.css";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/layout.css";
import "./styles/table.css";
import "./styles/states.css";
import "./styles/map.css";
import "./styles/chart.css";
import "./styles/drawing.css";
import "./styles/views.css";

document.addEventListener("click", followLink);

// Drawings measure their labels, so the typeface must be there first.
void document.fonts.load("12px Inter").finally(() => render(<App />, document.getElementById("app") as HTMLElement));
