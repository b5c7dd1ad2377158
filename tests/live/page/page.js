// SPDX-License-Identifier: GPL-2.0-only
// The connection to the board, and the page's controls

import { showControls } from "./controls.js";
import { lastWords, showOutput } from "./output.js";
import { Panel } from "./panel.js";

const socket = new WebSocket(`ws://${location.host}/live`);
const status = document.querySelector("#status");
const line = document.querySelector("#line");
const panels = [];

function send(subject, detail) {
  if (socket.readyState == WebSocket.OPEN) socket.send(JSON.stringify([subject, detail]));
}

function fitPanels() {
  panels.forEach(panel => panel.fit());
}

function showFailure(failure) {
  status.textContent = failure;
  if (failure) status.appendChild(document.createElement("code")).textContent = lastWords().join("\n");
}

socket.onclose = () => {
  status.textContent = "The virtual board has stopped. Run make try again, and reload this page.";
  document.body.classList.add("stopped");
  for (const control of document.querySelectorAll("form *, #controls *")) control.disabled = true;
  panels.forEach(panel => { panel.isLive = false; });
  fitPanels();
};
socket.onmessage = message => {
  const { output, failure, controls, ...rest } = JSON.parse(message.data);
  if (output) showOutput(output);
  if (failure !== undefined) showFailure(failure);
  if (controls) showControls(controls, send);
  for (const [key, news] of Object.entries(rest)) {
    const [subject, number] = key.split(" ");
    if (subject == "shot") {
      panels[number]?.takeShot(...news);
    } else {
      panels[number] ??= new Panel(Number(number), news, send);
      panels[number].state = news;
      panels[number].draw();
    }
  }
};
document.querySelector("form").onsubmit = event => {
  event.preventDefault();
  send("line", line.value);
  line.value = "";
};
for (const name of ["start", "stop"])
  document.getElementById(name).onclick = () => send("press", name);
document.querySelector("#outline").onchange = window.onresize = fitPanels;
