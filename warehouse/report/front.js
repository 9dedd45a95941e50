"use strict";

// A report is often read long after it was written, so the data's age is taken when it is opened.
for (const age of document.querySelectorAll("[data-ends]")) {
  const days = Math.floor((Date.now() - Date.parse(age.dataset.ends)) / 864e5);
  const [count, unit] =
    days >= 1096 ? [days / 365.25, "year"] : days >= 61 ? [days / 30.44, "month"] : [days, "day"];
  const whole = Math.floor(count);
  age.textContent = days < 1 ? "less than a day old" : `${whole} ${unit}${whole > 1 ? "s" : ""} old`;
  age.classList.toggle("old", days > Number(age.dataset.oldDays));
}

const contents = document.querySelector("nav details");
addEventListener("click", event => {
  if (!event.target.closest("nav summary")) contents.open = false;
});
