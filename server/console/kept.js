// What the tab remembers of domains and tasks between views, by their paths.

/** @type {Map<string, unknown>[]} */
const maps = [];

/**
 * A map whose keys begin with a domain's or a task's path.
 * @returns {Map<string, any>}
 */
export function kept() {
  const map = new Map();
  maps.push(map);
  return map;
}

/**
 * Drops all that is kept of something deleted, so that a new one of its name starts afresh.
 * @param {string} path
 */
export function forget(path) {
  for (const map of maps) {
    for (const key of map.keys()) if (`${key}/`.startsWith(`${path}/`)) map.delete(key);
  }
}
