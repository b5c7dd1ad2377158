// SPDX-License-Identifier: GPL-2.0-only
// The buttons and rotary encoders on the header's pins

function addButton(parent, text) {
  const button = parent.appendChild(document.createElement("button"));
  button.textContent = text;
  return button;
}

// It stays down for as long as a pointer or a key holds it.
function addPushButton(parent, name, move) {
  const button = addButton(parent, name);
  const hold = isDown => {
    if (button.ariaPressed == String(isDown)) return;
    button.ariaPressed = isDown;
    move(isDown);
  };
  button.ariaPressed = false;
  button.onpointerdown = event => {
    if (event.button) return;
    button.setPointerCapture(event.pointerId);
    hold(true);
  };
  button.onkeydown = event => {
    if (event.key == " " || event.key == "Enter") hold(true);
  };
  button.onpointerup = button.onpointercancel = button.onkeyup = () => hold(false);
  button.onblur = () => button.matches(":active") || hold(false);
  button.oncontextmenu = event => event.preventDefault();
}

function addEncoder(parent, name, move) {
  const group = parent.appendChild(document.createElement("fieldset"));
  group.appendChild(document.createElement("legend")).textContent = name;
  addButton(group, "Turn left").onclick = () => move(false);
  group.append(" ");
  addButton(group, "Turn right").onclick = () => move(true);
}

export function showControls(controls, send) {
  controls.forEach(({ kind, name }, index) => {
    const add = kind == "button" ? addPushButton : addEncoder;
    add(document.querySelector("#controls"), name, isForward => send("move", [index, isForward]));
  });
}
