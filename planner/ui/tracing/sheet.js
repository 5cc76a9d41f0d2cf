// The picture with its marks, on a canvas that zooms and pans. It tells `tell` of each click and drag.
// A "spot" is in the canvas's CSS pixels, and a mark's x and y are in the picture's own.
function makeSheet(canvas, tell) {
  const pen = canvas.getContext("2d");
  const LOUPE = { size: 130, zoom: 3 };
  const pointers = new Map();
  let picture = null;
  let scene = { marks: [], lines: [], turns: 0 };
  let view = new DOMMatrix();
  // Until the user zooms or pans, this fits the picture to a canvas of another size.
  let fitted = () => fit();
  let gesture = null;
  let aim = null;

  const zoom = ({ a, b } = view) => Math.hypot(a, b);
  const spotOf = ({ x, y }) => view.transformPoint({ x, y });
  const pixelAt = (spot) => (({ x, y }) => ({ x, y }))(view.inverse().transformPoint(spot));
  const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
  const middle = () => ({ x: canvas.clientWidth / 2, y: canvas.clientHeight / 2 });
  const isOnPicture = ({ x, y }) => x >= 0 && y >= 0 && x <= picture.width && y <= picture.height;

  const whole = () => [[0, 0], [picture.width, picture.height]];
  // The view that has these pixels in the middle, and leaves `room` times their height and width.
  const viewOf = (pixels, room = 1) => {
    const [[left, right], [top, bottom]] = [0, 1].map((side) =>
      [Math.min, Math.max].map((end) => end(...pixels.map((pixel) => pixel[side]))));
    const [wide, high] = scene.turns % 2 ? [bottom - top, right - left] : [right - left, bottom - top];
    return new DOMMatrix().translate(middle().x, middle().y)
      .scale(Math.min(canvas.clientWidth / wide, canvas.clientHeight / high) / room).rotate(90 * scene.turns)
      .translate(-(left + right) / 2, -(top + bottom) / 2);
  };
  const fit = (corners = scene.focus) => {
    if (!picture || !canvas.clientWidth) return;
    view = corners ? viewOf(corners, 1.2) : viewOf(whole());
    fitted = () => fit(corners);
    draw();
  };
  const scaled = (factor, { x, y }) => new DOMMatrix().scale(factor, factor, 1, x, y);
  const shift = (by) => {
    view = by.multiply(view);
    fitted = null;
    draw();
  };
  const zoomBy = (factor, about = middle()) =>
    picture && shift(scaled(Math.min(Math.max(zoom() * factor, zoom(viewOf(whole())) * 0.7), 8) / zoom(), about));

  const stroke = (colour, width, halo) => {
    for (const [style, thick] of halo ? [["#fffb", width + 2], [colour, width]] : [[colour, width]]) {
      Object.assign(pen, { strokeStyle: style, lineWidth: thick });
      pen.stroke();
    }
  };

  const paintMark = (mark, { x, y }) => {
    pen.beginPath();
    pen.arc(x, y, mark.id === scene.chosen ? 8 : mark.live ? 5.5 : 2.5, 0, 2 * Math.PI);
    // A ring leaves the printed line to be seen. It is dashed where the click was not snapped.
    pen.setLineDash(mark.live && !mark.snapped ? [3, 2] : []);
    stroke(mark.colour, 2, true);
    pen.setLineDash([]);
    if (!mark.caption) return;
    Object.assign(pen, { font: `bold ${mark.live ? 14 : 11}px sans-serif`, strokeStyle: "white", lineWidth: 4 });
    pen.strokeText(mark.caption, x + 9, y - 7);
    pen.fillStyle = mark.colour;
    pen.fillText(mark.caption, x + 9, y - 7);
  };

  const paintPicture = (on, through) => {
    on.save();
    on.transform(through.a, through.b, through.c, through.d, through.e, through.f);
    on.drawImage(picture, 0, 0);
    on.restore();
  };

  // Reducing a photo is slow on an old computer, so it is done once for each view, and not as the pointer moves.
  const backdrop = document.createElement("canvas");
  let backdropOf = [];
  const renewBackdrop = () => {
    const wanted = [picture, view, canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    if (wanted.every((each, index) => each === backdropOf[index])) return;
    backdropOf = wanted;
    for (const each of [canvas, backdrop]) {
      [each.width, each.height] = [canvas.clientWidth, canvas.clientHeight].map((side) => side * devicePixelRatio);
      each.getContext("2d").scale(devicePixelRatio, devicePixelRatio);
    }
    paintPicture(Object.assign(backdrop.getContext("2d"), { imageSmoothingQuality: "medium" }), view);
  };

  const paintTracing = (through) => {
    for (const { points, colour, faint } of scene.lines) {
      pen.beginPath();
      points.map(([x, y]) => through.transformPoint({ x, y })).forEach(({ x, y }) => pen.lineTo(x, y));
      stroke(colour, faint ? 1 : 1.75);
    }
    for (const mark of scene.marks) {
      const { x, y } = gesture?.moved && gesture.mark?.id === mark.id ? gesture.to : mark;
      paintMark(mark, through.transformPoint({ x, y }));
    }
  };

  // In the top corner that is further from the pointer, so that a finger does not hide it.
  const paintLoupe = () => {
    const { size } = LOUPE;
    const left = aim.x > middle().x ? 4 : canvas.clientWidth - size - 4;
    const [x, y] = [left + size / 2, 4 + size / 2];
    pen.save();
    pen.beginPath();
    pen.rect(left, 4, size, size);
    stroke("#222", 3, true);
    pen.clip();
    pen.fillStyle = "#666";
    pen.fill();
    const through = new DOMMatrix().translate(x - aim.x, y - aim.y).multiply(scaled(LOUPE.zoom, aim)).multiply(view);
    paintPicture(pen, through);
    paintTracing(through);
    pen.beginPath();
    for (const [dx, dy] of [[1, 0], [-1, 0], [0, 1], [0, -1]]) {
      pen.moveTo(x + 4 * dx, y + 4 * dy);
      pen.lineTo(x + 18 * dx, y + 18 * dy);
    }
    stroke("#d00", 1, true);
    pen.restore();
  };

  let asked = false;
  const draw = () => {
    // For tests, which must know where on the screen a pixel of the picture is.
    canvas.dataset.view = picture ? [view.a, view.b, view.c, view.d, view.e, view.f] : "";
    tell.viewed();
    if (asked) return;
    asked = true;
    requestAnimationFrame(() => {
      asked = false;
      if (!picture || !canvas.clientWidth) return;
      renewBackdrop();
      pen.lineJoin = "round";
      pen.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
      pen.drawImage(backdrop, 0, 0, canvas.clientWidth, canvas.clientHeight);
      paintTracing(view);
      if (aim) paintLoupe();
    });
  };

  const spotFor = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  };
  const isFinger = (event) => event.pointerType === "touch";
  const reach = (event) => (isFinger(event) ? 14 : 9) / zoom();
  const markAt = (spot, within) =>
    scene.marks.filter((mark) => mark.live && apart(spotOf(mark), spot) < within)
      .sort((a, b) => apart(spotOf(a), spot) - apart(spotOf(b), spot))[0];

  canvas.addEventListener("pointerdown", (event) => {
    if (!picture || event.button) return;
    // Or the click that follows would take the cursor out of the box for a value.
    event.preventDefault();
    canvas.focus({ preventScroll: true });
    canvas.setPointerCapture(event.pointerId);
    const spot = spotFor(event);
    pointers.set(event.pointerId, spot);
    gesture = pointers.size > 1 ? null : { from: spot, mark: markAt(spot, isFinger(event) ? 14 : 8) };
    aim = gesture && spot;
    draw();
  });

  canvas.addEventListener("pointermove", (event) => {
    const [spot, last] = [spotFor(event), pointers.get(event.pointerId)];
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (last) pointers.set(event.pointerId, spot);
    aim = other ? null : spot;
    if (last && other) {
      zoomBy(apart(spot, other) / (apart(last, other) || 1), other);
    } else if (last && gesture && (gesture.moved ||= apart(spot, gesture.from) > (isFinger(event) ? 8 : 4))) {
      if (gesture.mark) {
        const start = spotOf(gesture.mark);
        aim = { x: start.x + spot.x - gesture.from.x, y: start.y + spot.y - gesture.from.y };
        gesture.to = pixelAt(aim);
      } else {
        aim = null;
        shift(new DOMMatrix().translate(spot.x - last.x, spot.y - last.y));
      }
    }
    draw();
  });

  const release = (event) => {
    const done = event.type === "pointerup" && pointers.has(event.pointerId) && gesture;
    pointers.delete(event.pointerId);
    gesture = null;
    if (isFinger(event)) aim = null;
    if (done && done.mark) {
      done.moved ? isOnPicture(done.to) && tell.moved(done.mark, done.to, reach(event)) : tell.chosen(done.mark);
    } else if (done && !done.moved && isOnPicture(pixelAt(done.from))) {
      tell.clicked(pixelAt(done.from), reach(event));
    }
    draw();
  };
  canvas.addEventListener("pointerup", release);
  canvas.addEventListener("pointercancel", release);
  // A tap ends in a click, which would land on the box that the tap has just opened.
  canvas.addEventListener("touchend", (event) => event.cancelable && event.preventDefault());
  canvas.addEventListener("pointerleave", () => {
    aim = null;
    draw();
  });
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)), spotFor(event));
  }, { passive: false });
  new ResizeObserver(() => (fitted ?? draw)()).observe(canvas);

  return {
    showWhole: () => fit(null),
    zoomBy,
    spotOf,
    // The pixel one step away on the screen, however the picture is turned.
    beside: (mark, dx, dy) => pixelAt({ x: spotOf(mark).x + dx, y: spotOf(mark).y + dy }),
    show(next) {
      const reframed = next.turns !== scene.turns || !next.focus !== !scene.focus;
      scene = next;
      reframed ? fit() : draw();
    },
    open(image) {
      picture = image;
      fit();
    },
  };
}
