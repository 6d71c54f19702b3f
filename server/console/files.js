// Files that are dropped on the page or chosen, and how one is sent.

import { api } from "./api.js";
import { fill, h } from "./dom.js";
import { whole } from "./format.js";
import { input } from "./parts.js";
import { failure } from "./states.js";

/** What a folder holds beside its data. */
const NO_DATA = /^[._]|^readme|^task\.json$|\.(klog|md)$/i;
const NAMES_SHOWN = 6;

/**
 * A file of a folder has its path as its name, from which the server tells its table.
 * @param {string} prompt
 * @param {string} hint
 * @param {AbortSignal} signal
 * @param {() => void} [changed]
 */
export function dropZone(prompt, hint, signal, changed) {
  const [title, trouble] = [h("strong", "", prompt), h("div", "outcome")];
  const chooser = input("", {
    type: "file",
    multiple: true,
    required: true,
    onchange: () => take([...(chooser.files ?? [])]),
  });
  const element = h("label", "drop", chooser, title, h("span", "faint", hint), trouble);
  const zone = { element, files: /** @type {File[]} */ ([]) };

  /** @param {File[]} files */
  function take(files) {
    zone.files = files;
    chooser.required = !files.length;
    const names = files.slice(0, NAMES_SHOWN).map(({ name }) => name.split("/").pop());
    const more = files.length > names.length && ` and ${whole(files.length - names.length)} more`;
    fill(title, names.join(", ") || prompt, more).classList.toggle("chosen", files.length > 0);
    fill(trouble);
    changed?.();
  }

  // A drop anywhere counts, since a near miss would have the browser open the file.
  /** @param {DragEvent} event */
  function handle(event) {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    element.classList.toggle("over", event.type === "dragover");
    if (event.type !== "drop") return;
    chooser.value = "";
    dropped(event.dataTransfer).then(take, (error) => fill(trouble, failure(error)));
  }
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    addEventListener(type, handle, { signal });
  }
  return zone;
}

/** @param {DataTransfer} transfer */
async function dropped(transfer) {
  const lists = [...transfer.items].map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry?.isDirectory ? filesUnder(entry) : item.getAsFile() ?? [];
  });
  return (await Promise.all(lists)).flat();
}

/**
 * @param {FileSystemEntry} entry
 * @returns {Promise<File[]>}
 */
async function filesUnder(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) =>
      /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject),
    );
    return [new File([file], entry.fullPath.slice(1))];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  /** @type {FileSystemEntry[]} */
  const entries = [];
  // A folder is read in batches, of which the last is empty.
  for (let known = -1; known < entries.length; ) {
    known = entries.length;
    entries.push(...(await new Promise((resolve, reject) => reader.readEntries(resolve, reject))));
  }
  const data = entries.filter(({ name }) => !NO_DATA.test(name));
  data.sort((a, b) => (a.name < b.name ? -1 : 1));
  return (await Promise.all(data.map(filesUnder))).flat();
}

/**
 * It goes without its type: Windows calls a CSV file a spreadsheet, and the name says enough.
 * @param {string} path the domain's
 * @param {File} file
 * @param {Record<string, string>} [parameters]
 * @returns {Promise<WriteAnswer>}
 */
export const sendFile = (path, file, parameters) =>
  api(`${path}/facts`, { body: file.slice(), query: { ...parameters, file_name: file.name } });
