// The page's line to its kernel, in Jupyter's own messages. All that the views send goes into a journal, and from there
// to the kernel, one message at a time. If the line breaks, a new kernel starts at the page's first address and is
// sent the journal again, so that it also gets what no address can hold, such as an uploaded archive.
heatlib.Line = class {
  constructor({ kernel, inputs, heavy }) {
    Object.assign(this, { kernel, inputs, heavy, journal: [], next: 0, deaths: 0, leavingUntil: 0 });
    this.open().then(() => this.resume(), () => this.recover());
    addEventListener("beforeunload", () => { this.leavingUntil = Date.now() + 5000; });
    addEventListener("pagehide", () => {
      this.left = true;
      navigator.sendBeacon(`/voila/api/shutdown/${this.kernel}?_xsrf=${this.xsrf}`);
    });
    // After a laptop's sleep, only sending something shows that the other end has gone.
    const probe = () => this.isOpen && this.post("kernel_info_request", {});
    addEventListener("online", probe);
    document.addEventListener("visibilitychange", probe);
  }

  get xsrf() {
    return document.cookie.match(/\b_xsrf=([^;]*)/)?.[1] ?? "";
  }

  open() {
    this.session = `${Math.random()}`.slice(2);
    const address = `${location.origin.replace("http", "ws")}/api/kernels/${this.kernel}/channels?session_id=${this.session}`;
    const socket = (this.socket = Object.assign(new WebSocket(address, "v1.kernel.websocket.jupyter.org"), { binaryType: "arraybuffer" }));
    socket.onmessage = ({ data }) => this.receive(heatlib.Line.unpack(data));
    return new Promise((opened, failed) => {
      socket.onclose = failed;
      socket.onopen = () => {
        socket.onclose = () => this.recover();
        opened();
      };
    });
  }

  resume() {
    this.isOpen = true;
    this.underWay = null;
    for (const model of heatlib.models) model.connect();
    this.pump();
  }

  send(model, content, buffers) {
    // Of a slider's run of values, only the last matters.
    const slid = ({ events }) => events?.length === 1 && /^[-\d.e]+$/.test(events[0][1]) && events[0][0];
    const last = this.journal.at(-1);
    if (last?.answered && !this.lost && last.model === model && slid(content) && slid(content) === slid(last.content)) {
      this.journal.pop();
      this.next--;
    }
    this.journal.push({ model, content, parts: buffers.map((buffer) => new Blob([buffer])) });
    this.pump();
  }

  pump() {
    if (!this.isOpen || this.underWay) return;
    const entry = this.journal[this.next];
    if (this.lost && !entry?.answered) this.caughtUp();
    if (!entry) return;
    const message = { comm_id: entry.model.widget, data: { method: "custom", content: entry.content } };
    this.underWay = { entry, id: this.post("comm_msg", message, entry.parts) };
  }

  post(type, content, parts = []) {
    const id = `${Math.random()}`.slice(2);
    const header = { msg_id: id, msg_type: type, session: this.session, username: "", version: "5.3", date: new Date().toISOString() };
    const texts = ["shell", JSON.stringify(header), "{}", "{}", JSON.stringify(content)];
    this.socket.send(heatlib.Line.pack([...texts.map((text) => new TextEncoder().encode(text)), ...parts]));
    return id;
  }

  receive({ header, parent, content, buffers }) {
    const own = this.underWay && parent.msg_id === this.underWay.id;
    if (header.msg_type === "shutdown_reply") return this.recover();
    if (content.execution_state === "dead") return this.recover(true);
    if (own && content.execution_state === "idle") {
      if (!this.underWay.entry.answered) this.deaths = 0;
      this.underWay.entry.answered = true;
      this.underWay = null;
      this.next++;
      return this.pump();
    }
    if (header.msg_type !== "comm_msg") return;
    const { method, state } = content.data;
    const input = this.inputs.indexOf(content.comm_id);
    if (input >= 0 && state && ("index" in state || "value" in state)) heatlib.keepInput(input, state.index ?? state.value ?? null);
    const model = heatlib.models.find(({ widget }) => widget === content.comm_id);
    const repeated = own && this.underWay.entry.answered;
    if (model && method === "update" && state.frame) repeated ? (model.frame = state.frame) : model.show(state.frame);
    if (model && method === "custom" && !repeated) model.emit("msg:custom", content.data.content, buffers);
  }

  async recover(died = false) {
    if (this.left || this.recovering) return;
    const pause = (ms) => new Promise((later) => setTimeout(later, ms));
    this.recovering = this.lost = true;
    this.isOpen = false;
    this.socket.onclose = this.socket.onmessage = null;
    this.socket.close();
    for (const { view } of heatlib.models) view?.root.removeAttribute("data-live");
    // The line also closes when the visitor sets off for another page, which must not be interrupted.
    await pause(Math.max(0, this.leavingUntil - Date.now()));
    // Input that ends a kernel twice is left behind: the address holds the last inputs that worked.
    if (died && ++this.deaths > 1) return location.reload();
    for (let ms = 500; !(await this.replaceKernel().catch(() => false)); ms = Math.min(1.5 * ms, 4000)) await pause(ms);
    this.recovering = false;
    this.next = 0;
    this.resume();
  }

  async replaceKernel() {
    heatlib.announce(this.reason ?? "The connection to Python was lost. Your inputs are kept, and the page will come back by itself.");
    // Voila's front end cannot change kernels, so its page starts anew, from the inputs in its address.
    const answer = await (this.heavy
      ? fetch("/heatlib/page.css", { method: "HEAD", cache: "no-store" })
      : fetch(`/heatlib/kernel/${heatlib.notebook}${heatlib.firstQuery}`, { method: "POST", body: this.kernel, headers: { "X-XSRFToken": this.xsrf } }));
    this.reason = {
      403: "The server asks you to log in again. Do that in another tab, and this page will come back with your inputs.",
      503: "The workbook is full. Your inputs are kept, and the page will come back when a place is free.",
    }[answer.status];
    if (!answer.ok) return false;
    const { kernel, views } = this.heavy ? {} : await answer.json();
    this.kernel = kernel ?? this.kernel;
    if (views?.length !== heatlib.models.length) return new Promise(() => location.reload());
    views.forEach(({ widget, frame }, at) => Object.assign(heatlib.models[at], { widget, frame: JSON.stringify(frame) }));
    await this.open();
    return true;
  }

  caughtUp() {
    this.lost = false;
    heatlib.announce("");
    for (const model of heatlib.models) {
      model.show(JSON.stringify({ ...JSON.parse(model.frame), request: null }));
      model.view?.root.setAttribute("data-live", "");
    }
  }

  // A message is a count, that many offsets, and between them the channel's name, four texts of JSON, and any buffers.
  static pack(parts) {
    const table = new BigUint64Array(parts.length + 2);
    table.set([BigInt(parts.length + 1), BigInt(table.byteLength)]);
    parts.forEach((part, at) => { table[at + 2] = table[at + 1] + BigInt(part.byteLength ?? part.size); });
    // A Blob is read before it is sent, which a slider should not wait for.
    if (parts.some((part) => part instanceof Blob)) return new Blob([table, ...parts]);
    const bytes = new Uint8Array(Number(table.at(-1)));
    bytes.set(new Uint8Array(table.buffer));
    parts.forEach((part, at) => bytes.set(part, Number(table[at + 1])));
    return bytes;
  }

  static unpack(data) {
    const offsets = Array.from(new BigUint64Array(data, 8, Number(new BigUint64Array(data, 0, 1)[0])), Number);
    const parts = offsets.slice(1).map((end, at) => new DataView(data.slice(offsets[at], end)));
    const [header, parent, , content] = parts.slice(1, 5).map((part) => JSON.parse(new TextDecoder().decode(part)));
    return { header, parent, content, buffers: parts.slice(5) };
  }
};
