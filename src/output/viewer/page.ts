// The viewer's page before its script has filled it. It holds nothing of the user's.
import { type Markup, markup } from "../markup.js";
import { BRAND, SIMULATED_BADGE, THEME_BUTTON } from "../page/document.js";
import { actionButton, choice, navigationButtons, SCALE_CHOICE, TRACE_FRAME } from "../page/trace-frame.js";

const HELP: ReadonlyArray<readonly [what: string, pointer: string, keys: string]> = [
  ["Zoom", "Wheel, or pinch", "+ −"],
  ["Move", "Shift-drag, right-drag, or scroll sideways", "← →"],
  ["Zoom the values", "Wheel over their axis", ""],
  ["Show all", "Double-click", "0"],
  ["Select", "Drag, or click an event", "S"],
  ["Zoom to the selection", "", "Z"],
  ["Clear the selection", "Click elsewhere", "Esc"],
  ["Next, previous event", "", "N P"],
  ["Linear or logarithmic", "", "L"],
  ["Current or power", "", "U"],
  ["Pause, go live", "", "Space"],
];

function field(name: string, label: string, placeholder = ""): Markup {
  return markup`<label><span>${label}</span><input type="text" name="${name}" placeholder="${placeholder}" autocomplete="off" spellcheck="false"></label>`;
}

const TOP = markup`<div id="top">${BRAND}<h1></h1><span id="facts"></span><span id="simulated" hidden>${SIMULATED_BADGE}</span>
<span class="controls"><span id="state" role="status"></span>
<button type="button" id="output" role="switch" hidden>Output</button>
<button type="button" id="stop" title="End the recording, and switch the output off" hidden>Stop</button>
<button type="button" id="help" aria-label="Mouse and keys" title="Mouse and keys">?</button>${THEME_BUTTON}</span></div>`;

const STAGE = markup`<div id="stage"><div id="notices" role="alert"></div><p id="no-samples">Nothing has been recorded yet.</p><dl id="figures"></dl>
<div class="panel"><div class="controls" id="tools">${choice("unit", "Quantity", [
  ["A", "Current"],
  ["W", "Power"],
])}${SCALE_CHOICE}
<span class="controls" id="moving"><button type="button" id="pause" data-action="pause" hidden></button>${navigationButtons("Event")}</span></div>${TRACE_FRAME}</div></div>`;

const LIVE = markup`<section id="live" hidden><h2>Since the start</h2><dl id="totals" class="pairs"></dl><p id="file" class="note"></p>
<form id="trigger"><h2>Trigger <span id="trigger-state"></span></h2><div class="row">
<label><span>When</span><select name="source"></select></label>${field("level", "Level", "1mA")}${field("window", "Show", "10ms")}</div>
<div class="controls"><button name="mode" value="every">Every time</button><button name="mode" value="once">Once</button><button name="mode" value="off">Off</button></div></form></section>`;

const SPAN = markup`<section id="span"><h2><span><span id="span-title"></span> <span id="voltage" class="unit" title="The mean of the measured voltage"></span></span><span id="span-actions">${actionButton("fit", "Zoom", "Zoom to the selection")}${actionButton("clear", "Clear", "Clear the selection")}</span></h2>
<form id="span-form" class="row inline">${field("from", "From")}${field("to", "To")}</form><div id="histogram"></div>
<form id="life-form" class="row">${field("battery", "Battery", "220mAh@3V")}${field("every", "Repeats every", "no pause")}${field("between", "In between")}</form><div id="life-notes" role="status"></div>
<div class="controls" id="save"><span>Save</span><a data-format="csv">CSV</a><a data-format="ppk2">.ppk2</a><a data-format="wtrace">.wtrace</a>${actionButton("picture", "Picture", "Save a picture")}</div></section>`;

const SECOND = markup`<section id="second" hidden><h2><span><span class="swatch" style="color:var(--second)"></span><span id="second-name"></span></span></h2>
<form id="second-form" class="row">${field("shift", "Shifted by")}${actionButton("align", "Align", "Align it with what is in view")}<label class="check"><input type="checkbox" name="shown" checked> Show</label></form></section>`;

const ACTIVITIES = markup`<section id="activities" hidden><h2>Activities <span id="activities-state"></span></h2><div id="activity-list"></div>
<details class="more"><summary>Adjust the detection</summary><form id="detection"><div class="row">${field("threshold", "Threshold", "auto")}${field("gap", "Join within", "auto")}${field("minDuration", "At least", "auto")}</div><button>Apply</button></form></details>
<div id="settings" class="controls"></div></section>`;

const helpRow = ([what, pointer, keys]: (typeof HELP)[number]): Markup =>
  markup`<tr><th scope="row">${what}</th><td>${pointer}</td><td>${keys.split(" ").map((key) => key && markup`<kbd>${key}</kbd> `)}</td></tr>`;

export const VIEWER_BODY = markup`${TOP}<main>${STAGE}<aside>${LIVE}${SPAN}${SECOND}${ACTIVITIES}<section id="log" hidden><h2>Log</h2><ol></ol></section></aside></main>
<dialog id="trace-help"><form method="dialog"><h2>Mouse and keys</h2><table>${HELP.map(helpRow)}</table><button>Close</button></form></dialog>
<noscript>The viewer needs JavaScript.</noscript>`;
