// All that comes from the server enters the page as text, through this module.

export const NONE = "–";

/**
 * @param {string} selector
 * @param {ParentNode} parent
 */
export function find(selector, parent = document) {
  return /** @type {HTMLElement} */ (parent.querySelector(selector));
}

/** @param {string} selector Of a template. */
export function instantiate(selector) {
  const template = /** @type {HTMLTemplateElement} */ (find(selector));

  return /** @type {HTMLElement} */ (
    find("*", template.content).cloneNode(true));
}

/**
 * The same text is left alone, so that it stays selected and is not read out
 * again.
 * @param {HTMLElement} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text)
    element.textContent = text;
}

/**
 * @param {HTMLElement} parent
 * @param {string[]} tags Of its children, in turn.
 * @param {string[]} texts
 */
export function setList(parent, tags, texts) {
  while (parent.children.length > texts.length)
    parent.children[texts.length].remove();
  texts.forEach((text, i) => {
    const child = parent.children[i] ||
      parent.appendChild(document.createElement(tags[i % tags.length]));

    setText(/** @type {HTMLElement} */ (child), text);
  });
}

/**
 * @param {HTMLElement} chip
 * @param {string} text
 * @param {string} tone good, doubt, bad, or empty.
 */
export function setChip(chip, text, tone) {
  setText(chip, text);
  chip.dataset.tone = tone;
}

/** @param {string} text */
export function capitalize(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
