// Fonts, languages and notes vary in length, so each sheet is shrunk until it fits its page.

addEventListener("beforeprint", () => {
  const PAGE_HEIGHT = (246 * 96) / 25.4; // In pixels, within the margins of both A4 and Letter.
  const SMALLEST = 0.7;
  const briefing = document.querySelector(".briefing");
  if (!briefing) return;
  // The page is still laid out for the screen, so the paper's styles are borrowed to measure it.
  const { media } = document.querySelector('link[media="print"]').sheet;
  media.mediaText = "all";
  briefing.style.width = "180mm";
  for (const sheet of briefing.querySelectorAll(".sheet")) {
    let fit = 1;
    do sheet.style.setProperty("--fit", fit);
    while (sheet.getBoundingClientRect().height > PAGE_HEIGHT && (fit -= 0.02) >= SMALLEST);
  }
  briefing.style.width = "";
  media.mediaText = "print";
});
