// Looks up "the fewest points with rho >= r in d dimensions" among the answers in the page.
"use strict";

const form = document.getElementById("fewest");
const answers = JSON.parse(document.getElementById("answers").textContent);

function describe(rho, d, family) {
  if (![rho, d].every((value) => Number.isInteger(value) && value >= 1)) {
    return ["Give whole numbers from 1 on."];
  }
  const found = answers[family]?.[d]?.[rho - 1];
  if (!found) {
    return ["No net in this catalog has that."];
  }
  const link = document.createElement("a");
  link.href = found.link;
  link.textContent = `${(2 ** found.m).toLocaleString("en")} points (m = ${found.m})`;
  const verdict = found.is_proved
    ? "No NNLD digital net of this kind in base 2 has fewer."
    : "Fewer are not ruled out.";
  return [link, ` reach ρ = ${found.rho}. ${verdict}`];
}

function update() {
  const { rho, d, family, answer } = form.elements;
  answer.replaceChildren(...describe(rho.valueAsNumber, d.valueAsNumber, family.value));
}

form.addEventListener("input", update);
form.addEventListener("submit", (event) => event.preventDefault());
form.hidden = false;
update();
