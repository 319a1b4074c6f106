// What outlives a reload. Each tab has its own copy, and a new tab starts from the one that was written last.

const PREFIX = "hmsched.1.";
const STORES = ["sessionStorage", "localStorage"];

export function recall(key) {
  for (const store of STORES) {
    try {
      const text = window[store].getItem(PREFIX + key);
      if (text === null) continue;
      sessionStorage.setItem(PREFIX + key, text);
      return JSON.parse(text);
    } catch {
      // Switched off or damaged: try the other one.
    }
  }
  return null;
}

// Whether there was room.
export function keep(key, value) {
  const text = JSON.stringify(value);
  const written = STORES.map((store) => {
    try {
      window[store].removeItem(PREFIX + key); // An old value must not come back in place of one that does not fit.
      window[store].setItem(PREFIX + key, text);
      return true;
    } catch {
      return false;
    }
  });
  return written.every(Boolean);
}
