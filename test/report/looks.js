/** Runs in the page. `faint` is the text whose contrast is below WCAG's 4.5 to 1. */
export function looks() {
  const pixel = new OffscreenCanvas(1, 1).getContext('2d', { willReadFrequently: true });
  const luminance = (colours) => {
    for (pixel.fillStyle of colours) pixel.fillRect(0, 0, 1, 1);
    const linear = (byte) => (byte <= 10 ? byte / 255 / 12.92 : ((byte / 255 + 0.055) / 1.055) ** 2.4);
    const [red, green, blue] = Array.from(pixel.getImageData(0, 0, 1, 1).data, linear);
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
  };
  const behind = (node) => (node ? [...behind(node.parentElement), getComputedStyle(node).backgroundColor] : []);
  const faint = [...document.querySelectorAll('body *')].filter((node) => {
    const ratio = luminance([getComputedStyle(node).color]) / luminance(behind(node));
    return node.checkVisibility() && node.textContent && Math.max(ratio, 1 / ratio) < 4.5;
  });
  return {
    width: document.documentElement.scrollWidth,
    faint: faint.map((node) => node.textContent),
    isDark: luminance(behind(document.body)) < 0.5,
  };
}
