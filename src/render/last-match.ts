/**
 * Returns a function that restores `RegExp.$1`, `RegExp.lastMatch` and the like. Our code interrupts the application's,
 * which may be about to read them. Only a match can set them, so a pattern is built that gives the same values.
 */
export function keepLastMatch(): () => void {
  const { input, lastMatch, leftContext, $1, $2, $3, $4, $5, $6, $7, $8, $9 } = RegExp;
  return () => {
    const start = leftContext.length;
    if (RegExp.input === input && RegExp.lastMatch === lastMatch && RegExp.leftContext.length === start) return;
    const groups = [$1, $2, $3, $4, $5, $6, $7, $8, $9];
    const captures = groups.slice(0, groups.findLastIndex(Boolean) + 1).map((group) => {
      const offset = input.indexOf(group, start) - start;
      return offset < 0 ? '()' : `(?=[^]{${offset}}([^]{${group.length}}))`;
    });
    const pattern = new RegExp(`${captures.join('')}[^]{${lastMatch.length}}`, 'y');
    pattern.lastIndex = start;
    pattern.test(input);
  };
}
