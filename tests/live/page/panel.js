// SPDX-License-Identifier: GPL-2.0-only
// One module on the page: its glass, its figures, and the fingers on it

const outline = document.querySelector("#outline");

export class Panel {
  constructor(number, state, send) {
    const section = document.querySelector("template").content.firstElementChild.cloneNode(true);
    document.querySelector("main").append(section);
    section.querySelector("h2").textContent = state.title;
    section.querySelector(".save").onclick = () => this.askForShot();
    section.querySelector(".turn").onclick = () => {
      this.turns = (this.turns + 1) % 4;
      this.fit();
    };
    this.send = send;
    this.isLive = true;
    this.turns = state.turns;
    this.number = number;
    this.state = state;
    this.figures = section.querySelector(".figures");
    this.pixels = section.querySelector(".pixels");
    this.pixels.ariaLabel = `The glass of ${state.title}`;
    this.unturned = document.createElement("canvas");
    this.unturned.width = state.width;
    this.unturned.height = state.height;
    this.windows = section.querySelector(".windows");
    this.fingers = new Map();
    if (state.touch) this.takeTouches();
    this.fit();
  }

  // Only a whole number of the screen's own pixels keeps every pixel of the glass the same size.
  fit() {
    const sides = [this.state.width, this.state.height];
    const [width, height] = this.turns % 2 ? sides.reverse() : sides;
    const room = Math.min((Math.min(innerWidth, 850) - 82) / width, 400 / height);
    this.zoom = Math.max(Math.floor(room * devicePixelRatio), 1);
    this.pixels.width = width;
    this.pixels.height = height;
    this.windows.width = width * this.zoom;
    this.windows.height = height * this.zoom;
    for (const canvas of [this.pixels, this.windows]) {
      canvas.style.width = `${this.windows.width / devicePixelRatio}px`;
      canvas.style.height = `${this.windows.height / devicePixelRatio}px`;
    }
    this.draw();
  }

  // A cleared canvas, on which to draw as if the module were not turned
  pen(canvas) {
    const pen = canvas.getContext("2d"), { width, height } = canvas;
    pen.resetTransform();
    pen.clearRect(0, 0, width, height);
    pen.setTransform(...[[1, 0, 0, 1, 0, 0], [0, 1, -1, 0, width, 0],
                         [-1, 0, 0, -1, width, height], [0, -1, 1, 0, 0, height]][this.turns]);
    return pen;
  }

  draw(pixels = this.state.pixels) {
    const { width, height, windows, fps, load, power, touch } = this.state;
    const bytes = atob(pixels), image = new ImageData(width, height);
    for (let to = 0, from = 0; to < image.data.length; to++)
      image.data[to] = to % 4 == 3 ? 255 : bytes.charCodeAt(from++);
    this.unturned.getContext("2d").putImageData(image, 0, 0);
    this.pen(this.pixels).drawImage(this.unturned, 0, 0);

    const pen = this.pen(this.windows), zoom = this.zoom;
    pen.strokeStyle = "#ff3df0";
    for (const [x, y, across, down] of outline.checked ? windows : [])
      pen.strokeRect(x * zoom + 0.5, y * zoom + 0.5, across * zoom - 1, down * zoom - 1);
    const rate = fps === null ? "no driver" : `${fps} frame${fps == 1 ? "" : "s"} a second`;
    this.figures.textContent = this.isLive
      ? `${rate} · bus ${load}% busy · ${power}${touch ? " · drag to touch" : ""}` : "";
  }

  takeTouches() {
    this.windows.classList.add("touch");
    this.windows.onpointerdown = event => {
      const taken = [...this.fingers.values()].map(([slot]) => slot);
      const slot = [...Array(10).keys()].find(each => !taken.includes(each));
      if (slot === undefined || event.button) return;
      this.windows.setPointerCapture(event.pointerId);
      this.fingers.set(event.pointerId, [slot]);
      this.move(event);
    };
    this.windows.onpointermove = event => this.move(event);
    this.windows.onpointerup = this.windows.onpointercancel = event => {
      if (this.fingers.delete(event.pointerId)) this.report();
    };
  }

  move(event) {
    if (!this.fingers.has(event.pointerId)) return;
    const box = this.windows.getBoundingClientRect();
    const share = (distance, length) => Math.min(Math.max(distance / length, 0), 1);
    let x = share(event.clientX - box.left, box.width), y = share(event.clientY - box.top, box.height);
    for (let turn = 0; turn < this.turns; turn++) [x, y] = [y, 1 - x];
    this.fingers.set(event.pointerId, [this.fingers.get(event.pointerId)[0], x, y]);
    this.report();
  }

  report() {
    this.send(this.number, [...this.fingers.values()]);
  }

  // The glass may be half way through a frame, so the board is asked for a whole one.
  askForShot() {
    this.wantsShot = this.isLive;
    if (this.isLive) this.send("shot", this.number);
    else this.save();
  }

  takeShot(pixels) {
    if (!this.wantsShot) return;
    this.wantsShot = false;
    this.draw(pixels);
    this.save();
  }

  save() {
    const shot = document.createElement("canvas"), pen = shot.getContext("2d");
    shot.width = this.windows.width;
    shot.height = this.windows.height;
    pen.imageSmoothingEnabled = false;
    for (const canvas of [this.pixels, this.windows])
      pen.drawImage(canvas, 0, 0, shot.width, shot.height);
    const link = document.createElement("a");
    link.download = `simulated-${this.state.name}.png`;
    link.href = shot.toDataURL();
    link.click();
  }
}
