// From file:// a browser shows a linked text file and does not save it. It does save a copy that is
// in the page, so the links to small files are pointed at that.
"use strict";

if (location.protocol === "file:") {
  for (const link of document.querySelectorAll("a[data-content]")) {
    link.href = URL.createObjectURL(new Blob([link.dataset.content]));
  }
}
