// Adds sorting, filtering, pan, zoom and search to a page that is complete without them.
// Users' text is only ever read and set as text.
(() => {
  const ROWS_TO_FILTER = 4, ZOOM_STEP = 1.4, LEGIBLE_SCALE = 0.9, MOST_SCALE = 4, DRAG_PIXELS = 4;
  const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

  function make(name, properties, ...children) {
    const element = Object.assign(document.createElement(name), properties);
    element.append(...children);
    return element;
  }
  const button = (text, ariaLabel, onclick) => make("button", { type: "button", ariaLabel, onclick }, text);
  const searchBox = (text) => make("input", { type: "search", placeholder: text, ariaLabel: text });
  const statusLine = (name, className) => make(name, { className, role: "status" });

  // The place of the nearest point in a direction. Straying sideways counts double.
  function nextToward(points, from, [dx, dy]) {
    let best = from, least = Infinity;
    points.forEach(([x, y], place) => {
      const [right, down] = [x - points[from][0], y - points[from][1]];
      const ahead = right * dx + down * dy, cost = ahead + 2 * Math.abs(right * dy + down * dx);
      if (ahead > 0.5 && cost < least) [best, least] = [place, cost];
    });
    return best;
  }

  // Firefox would break a line after "!", and the name would then seem not to be negated.
  function joinNegations(code) {
    const parts = code.textContent.split(/(!\S)/u);
    if (parts.length === 1) return;
    code.textContent = "";
    parts.forEach((part, place) => code.append(place % 2 ? make("span", { className: "revise-unbroken" }, part) : part));
  }

  function enlivenTable(table) {
    const body = table.tBodies[0], rows = [...body.rows], heads = [...table.tHead.rows[0].cells];
    const isGrouped = rows.some((row) => !row.cells[0].textContent);  // such a row needs the one above
    if (rows.length < 2 || isGrouped) return;
    const shown = (cell) => (cell.querySelector("summary") ?? cell).textContent;
    const collator = new Intl.Collator("en", { numeric: true });
    heads.forEach((head, column) => {
      if (!head.textContent) return;
      const sort = () => {
        const way = head.ariaSort === "ascending" ? -1 : 1;
        const texts = rows.map((row) => shown(row.cells[column]));
        const numbers = texts.map((text) => parseFloat(text.replaceAll(",", "").replace(/^(~|[a-z]+ )/, "")));
        const order = rows.map((_, place) => place).sort((a, b) =>
          isNaN(numbers[a]) - isNaN(numbers[b]) || way * (numbers[a] - numbers[b] || collator.compare(texts[a], texts[b])));
        body.append(...order.map((place) => rows[place]));
        for (const other of heads) other.ariaSort = other !== head ? null : way > 0 ? "ascending" : "descending";
      };
      head.replaceChildren(button(head.textContent, null, sort));
    });
    if (rows.length < ROWS_TO_FILTER) return;
    const box = searchBox("Filter the rows"), status = statusLine("span", "revise-note");
    box.oninput = () => {
      const words = box.value.toLowerCase().split(/\s+/);
      for (const row of rows) {
        const text = [...row.cells].map(shown).join(" ").toLowerCase();
        row.hidden = !words.every((word) => text.includes(word));
      }
      status.textContent = box.value ? `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows` : "";
    };
    table.parentNode.before(make("div", { className: "revise-tools" }, box, status));
  }

  // A touch screen has no hover, and a keyboard no pointer: both get a cell's words in a line.
  function enlivenCells(figure) {
    const cells = [...figure.querySelectorAll(".revise-cells rect")];
    if (!cells.length) return;
    const points = cells.map((cell) => [cell.x.baseVal.value, cell.y.baseVal.value]);
    const status = statusLine("p", "revise-status");
    status.textContent = "Point at a cell, tap it, or use the arrow keys, to see what it is.";
    let chosen = -1;
    const choose = (place) => {
      cells[chosen]?.classList.remove("chosen");
      cells[chosen = place].classList.add("chosen");
      status.textContent = cells[place].textContent;
    };
    figure.replaceChildren(status, make("div", { className: "revise-scroll" }, ...figure.childNodes));
    figure.style.overflow = "visible";  // so that the line stays in view beside a long picture
    figure.tabIndex = 0;
    figure.onpointerover = figure.onclick = ({ target }) => { if (cells.includes(target)) choose(cells.indexOf(target)); };
    figure.onkeydown = (event) => {
      if (!ARROWS[event.key]) return;
      choose(chosen < 0 ? 0 : nextToward(points, chosen, ARROWS[event.key]));
      cells[chosen].scrollIntoView({ block: "nearest", inline: "nearest" });
      event.preventDefault();
      event.stopPropagation();
    };
  }

  // Pan and zoom, as changes to the view box. Its shape stays, so that the page does not move.
  function camera(svg) {
    const box = svg.viewBox.baseVal, whole = { x: box.x, y: box.y, width: box.width, height: box.height };
    const scale = () => svg.getScreenCTM().a;
    const centre = () => [box.x + box.width / 2, box.y + box.height / 2];
    const within = (value, least, length) => Math.min(Math.max(value, least), least + length);
    function look([x, y], width) {
      box.width = Math.min(width, whole.width);
      box.height = box.width * whole.height / whole.width;
      const zoomed = svg.classList.toggle("zoomed", box.width < whole.width - 0.5);
      box.x = zoomed ? within(x, whole.x, whole.width) - box.width / 2 : whole.x;
      box.y = zoomed ? within(y, whole.y, whole.height) - box.height / 2 : whole.y;
    }
    function zoom(factor, screenPoint) {
      const by = Math.min(factor, MOST_SCALE / scale()), [x, y] = centre();
      const fixed = screenPoint?.matrixTransform(svg.getScreenCTM().inverse()) ?? { x, y };
      look([fixed.x + (x - fixed.x) / by, fixed.y + (y - fixed.y) / by], box.width / by);
    }
    const pan = (dx, dy) => look([centre()[0] - dx / scale(), centre()[1] - dy / scale()], box.width);
    const fit = () => look(centre(), whole.width);
    function reveal(point) {
      const [x, y] = centre(), isInView = Math.abs(point[0] - x) < 0.45 * box.width && Math.abs(point[1] - y) < 0.45 * box.height;
      if (!isInView || scale() < 0.75 * LEGIBLE_SCALE) look(point, box.width * Math.min(1, scale() / LEGIBLE_SCALE));
    }

    const pointers = new Map();
    let dragged = 0;
    svg.onpointerdown = (event) => { pointers.set(event.pointerId, event); dragged = 0; };
    svg.onpointerup = svg.onpointercancel = svg.onpointerleave = (event) => pointers.delete(event.pointerId);
    svg.onpointermove = (event) => {
      const last = pointers.get(event.pointerId);
      if (!last) return;
      const other = [...pointers.values()].find((each) => each !== last);
      const gap = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
      if (other) zoom(gap(event, other) / (gap(last, other) || 1), new DOMPoint(other.clientX, other.clientY));
      else pan(event.clientX - last.clientX, event.clientY - last.clientY);
      dragged += gap(event, last);
      pointers.set(event.pointerId, event);
    };
    svg.ondragstart = (event) => event.preventDefault();
    svg.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey && !svg.classList.contains("zoomed")) return;  // the page scrolls
      event.preventDefault();
      zoom(ZOOM_STEP ** -Math.max(-1, Math.min(1, event.deltaY / 50)), new DOMPoint(event.clientX, event.clientY));
    }, { passive: false });
    return { zoom, pan, fit, reveal, wasDragged: () => dragged > DRAG_PIXELS };
  }

  function enlivenNetwork(network) {
    const svg = network.querySelector("svg"), view = camera(svg);
    const nodes = [...svg.querySelectorAll(".revise-node")], panels = [...network.querySelectorAll(".revise-panel")];
    const edges = [...svg.querySelectorAll(".revise-edge")].map((edge) => [edge, edge.dataset.ends.split(" ").map(Number)]);
    const names = panels.map((panel) => panel.querySelector("h3").textContent);
    const points = nodes.map((node) => node.getAttribute("transform").match(/-?\d+/g).map(Number));
    const box = searchBox("Find a node"), status = statusLine("span", "revise-note");
    const hint = status.textContent = "Click a node for its rule and data. Keys: arrows, Enter, +, \u2212, 0.";
    let current = Math.max(0, nodes.findIndex((node) => node.matches(".revised, .to-blame"))), found = [];

    // Only one node is a stop for the Tab key.
    function focus(place) {
      nodes[current].tabIndex = -1;
      nodes[current = place].tabIndex = 0;
      nodes[place].focus({ preventScroll: true });
      view.reveal(points[place]);
    }
    function choose(place) {
      const near = new Set([place]);
      for (const [edge, ends] of edges) {
        if (edge.classList.toggle("near", ends.includes(place))) ends.forEach((end) => near.add(end));
      }
      nodes.forEach((node, i) => {
        node.classList.toggle("near", near.has(i));
        for (const each of [node, panels[i]]) each.classList.toggle("chosen", i === place);
      });
      svg.classList.toggle("picking", place >= 0 || found.length > 0);
      if (place < 0) return;
      if (!panels[place].querySelector(":scope > button")) panels[place].prepend(button("\u00d7", "Close", close));
      focus(place);
      panels[place].querySelector("h3").scrollIntoView({ block: "nearest" });
    }
    function close() { choose(-1); nodes[current].focus({ preventScroll: true }); }
    function find() {
      const text = box.value.trim().toLowerCase(), rank = (i) => names[i].toLowerCase().indexOf(text) * 1000 + names[i].length;
      found = text ? [...names.keys()].filter((i) => names[i].toLowerCase().includes(text)).sort((a, b) => rank(a) - rank(b)) : [];
      const marked = new Set(found);
      nodes.forEach((node, i) => node.classList.toggle("found", marked.has(i)));
      status.textContent = !text ? hint : found.length ? `${found.length} found; Enter opens ${names[found[0]]}.` : "No such node.";
      choose(-1);
      if (found.length === 1) view.reveal(points[found[0]]); else view.fit();
    }
    function reset() { box.value = ""; find(); }

    nodes.forEach((node, i) => {
      node.closest("svg a")?.replaceWith(node);  // the link serves a page without scripts
      Object.assign(node, { role: "button", tabIndex: i === current ? 0 : -1 });
    });
    svg.onclick = (event) => {
      event.preventDefault();
      event.stopPropagation();
      if (!event.detail || !view.wasDragged()) choose(nodes.indexOf(event.target.closest(".revise-node")));
    };
    svg.onkeydown = (event) => {
      const arrow = ARROWS[event.key], action = {
        "+": () => view.zoom(ZOOM_STEP), "=": () => view.zoom(ZOOM_STEP), "-": () => view.zoom(1 / ZOOM_STEP),
        "0": view.fit, Enter: () => choose(current), " ": () => choose(current), Escape: close,
      }[event.key];
      if (event.ctrlKey || event.metaKey || !(arrow || action)) return;
      if (action) action();
      else if (event.shiftKey) view.pan(-60 * arrow[0], -60 * arrow[1]);
      else focus(nextToward(points, current, arrow));
      event.preventDefault();
      event.stopPropagation();
    };
    for (const panel of panels) panel.onkeydown = (event) => { if (event.key === "Escape") close(); };
    box.oninput = find;
    box.onkeydown = (event) => {
      if (event.key !== "Enter" || !found.length) return;
      const place = found[0];
      event.preventDefault();
      reset();
      choose(place);
    };
    addEventListener("beforeprint", reset);
    network.prepend(make("div", { className: "revise-tools" }, box,
      button("+", "Zoom in", () => view.zoom(ZOOM_STEP)), button("\u2212", "Zoom out", () => view.zoom(1 / ZOOM_STEP)),
      button("Fit", "Show the whole network", reset), status));
  }

  for (const root of document.querySelectorAll(".revise-result:not(.live)")) {
    root.classList.add("live");
    root.querySelectorAll(":not(.revise-panel) > .revise-scroll > table").forEach(enlivenTable);
    root.querySelectorAll("code").forEach(joinNegations);
    root.querySelectorAll("figure").forEach(enlivenCells);
    root.querySelectorAll(".revise-network").forEach(enlivenNetwork);
  }
})();
