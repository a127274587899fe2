// The import page: files go to the server in slices, so that no size fills memory or freezes the tab.
(() => {
  const SLICE = 16 * 2 ** 20;
  const TRIES = 3;
  const byId = (id) => document.getElementById(id);
  const isLitter = (name) => name.split("/").some((part) => /^(\.|~\$|__MACOSX)/.test(part));
  let running = null;

  function say(words, share) {
    const state = byId("upload-state");
    if (!state) return;
    if (share === undefined) return state.replaceChildren(words);
    if (!state.querySelector("progress")) {
      state.innerHTML = `<span></span><progress aria-label="Upload"></progress>
        <button class="btn btn-sm btn-quiet">Stop</button>`;
      state.querySelector("button").onclick = () => running?.abort();
    }
    state.querySelector("span").textContent = words;
    state.querySelector("progress").value = share;
  }

  async function put(url, body, signal) {
    for (let attempt = 1; ; attempt++) {
      const response = await fetch(url, { method: "PUT", body, signal }).catch((error) => {
        if (signal.aborted || attempt === TRIES) throw error;
      });
      if (response?.ok) return;
      if (response) throw new Error(await response.text());
      await new Promise((resume) => setTimeout(resume, 1000 * attempt));
    }
  }

  /** `chosen` is a list of [name, File]. */
  async function upload(chosen) {
    const files = chosen.filter(([name]) => !isLitter(name));
    if (running) return;
    if (!files.length) return say("There are no files in that. Choose others.");
    const page = new URL(location.href);
    const bytes = crypto.getRandomValues(new Uint8Array(16));
    const fresh = [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
    const key = page.searchParams.get("upload") ?? fresh;
    const total = files.reduce((sum, [, file]) => sum + file.size, 0) || 1;
    let sent = 0;
    running = new AbortController();
    try {
      for (const [name, file] of files) {
        let offset = 0;
        do {
          say(`Sending ${name}`, sent / total);
          const slice = file.slice(offset, offset + SLICE);
          const query = new URLSearchParams({ name, size: file.size, offset });
          await put(`/upload/${key}?${query}`, slice, running.signal);
          sent += slice.size;
          offset += SLICE;
        } while (offset < file.size);
      }
      say("");
      page.searchParams.set("upload", key);
      for (const name of ["job", "rename", "delete"]) page.searchParams.delete(name);
      windwatch.go(page);
    } catch (error) {
      const lost = "The upload broke off. Check the connection, close the file, and choose it again.";
      say(running.signal.aborted ? "Stopped." : error.name === "Error" ? error.message : lost);
    } finally {
      running = null;
    }
  }

  async function filesIn(entry) {
    if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((...f) => entry.file(...f))]];
    const reader = entry.createReader();
    const found = [];
    // A folder is listed a hundred entries at a time.
    for (let batch; (batch = await new Promise((...f) => reader.readEntries(...f))).length; ) {
      for (const inner of batch) found.push(...(await filesIn(inner)));
    }
    return found;
  }

  document.addEventListener("click", (event) => {
    const what = event.target.closest("#drop .choose")?.value;
    if (!what) return;
    const input = document.createElement("input");
    Object.assign(input, { type: "file", multiple: true, webkitdirectory: what === "folder" });
    input.onchange = () => upload([...input.files].map((f) => [f.webkitRelativePath || f.name, f]));
    input.click();
  });

  // The whole page takes a drop, as a near miss would make the browser open the file.
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, async (event) => {
      if (!byId("drop") || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      byId("drop").classList.toggle("over", type === "dragover");
      if (type !== "drop") return;
      const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
      const lists = items.map((item) => {
        const entry = item.webkitGetAsEntry();
        return entry ? filesIn(entry) : [[item.getAsFile().name, item.getAsFile()]];
      });
      upload((await Promise.all(lists)).flat());
    });
  }

  // An answer to how the files are read shows in the preview at once.
  document.addEventListener("change", (event) => {
    if (event.target.matches(".live select")) {
      setTimeout(() => document.querySelector(".reading button").click());
    }
  });

  // Enter applies an edit to the preview. Elsewhere it presses the main button, which would import.
  document.addEventListener(
    "keydown",
    (event) => {
      const apply = document.querySelector(".reading button");
      if (event.key !== "Enter" || !apply || !event.target.matches(".form input")) return;
      event.stopPropagation();
      apply.click();
    },
    true,
  );

  addEventListener("beforeunload", (event) => running && event.preventDefault());
})();
