// The ticket is in the tab's storage only while the page reloads, as a duplicated tab gets a copy
// of that storage.
const NAME = "shoptwinTicket";

function takeStored() {
  try {
    const stored = sessionStorage.getItem(NAME);
    sessionStorage.removeItem(NAME);
    addEventListener("pagehide", () => sessionStorage.setItem(NAME, window[NAME].ticket));
    return stored;
  } catch {
    return null; // the browser allows no storage, so a reload starts afresh
  }
}

export default ({ setStateValue }) => {
  if (!window[NAME]) {
    const stored = takeStored();
    const ticket = stored ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
    window[NAME] = { ticket, wasHere: stored !== null };
  }
  setStateValue("shown", window[NAME]);
  // It is asked for again only by a server that has lost track of this tab.
  return () => (window[NAME] = { ...window[NAME], wasHere: true });
};
