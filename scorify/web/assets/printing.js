// Printing from the browser gives the pages of the PDF, and not the score as the screen has it.
import { byId } from "./helpers.js";
import { page } from "./page.js";

// A browser prints as soon as its event has been handled, so this must wait for the answer.
function fetchedPages(url) {
  const request = new XMLHttpRequest();
  request.open("GET", url, false);
  request.send();
  const answer = JSON.parse(request.responseText);
  if (answer.error) throw new Error(answer.error);
  return answer;
}

export const printing = {
  layOut() {
    if (!page.view) return;
    const { printed, printedUrl, paper } = page.view;
    try {
      byId("printed").innerHTML = (printed ?? fetchedPages(printedUrl)).join("");
      byId("printed").className = paper;
    } catch {
      page.tell("The pages could not be made, so the score was printed as the screen has it.");
    }
  },

  listen() {
    addEventListener("beforeprint", () => this.layOut());
    addEventListener("afterprint", () => byId("printed").replaceChildren());
  },
};
