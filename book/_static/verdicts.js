// A printed number gives the reason for its verdict when it is clicked, or reached by the keyboard.
document.addEventListener("DOMContentLoaded", () => {
  const note = Object.assign(document.createElement("p"), { className: "ht-reason", role: "status" });
  for (const mark of document.querySelectorAll(".verdict[title*=':']")) {
    mark.tabIndex = 0;
    mark.addEventListener("focus", () => {
      note.textContent = mark.title[0].toUpperCase() + mark.title.slice(1);
      document.body.append(note);
      const box = mark.getBoundingClientRect(), room = document.documentElement.clientWidth;
      note.style.top = `${scrollY + box.bottom + 4}px`;
      note.style.left = `${scrollX + Math.max(8, Math.min(box.left, room - note.offsetWidth - 8))}px`;
    });
    mark.addEventListener("blur", () => note.remove());
  }
});
