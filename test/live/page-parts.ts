/** The text in nodes of the page, with a space between that of neighbouring nodes. */
export function textOf(nodes) {
  const texts = nodes.map((node) => (typeof node === 'string' ? node.trim() : textOf(node.children)));
  return texts.filter(Boolean).join(' ');
}

/** The elements with this tag or class, at any depth. */
export function findAll(nodes, name: string) {
  return nodes
    .filter((node) => typeof node !== 'string')
    .flatMap((node) => {
      const matches = node.tag === name || node.attributes.class?.split(' ').includes(name);
      return [...(matches ? [node] : []), ...findAll(node.children, name)];
    });
}

/** A table's rows under its titles. */
export function tableRows(nodes) {
  return findAll(nodes, 'tr')
    .slice(1)
    .map(({ attributes, children }) => ({
      cells: children.map((cell) => textOf([cell])),
      tone: attributes['data-tone'],
      margin: attributes['data-margin'],
    }));
}

/** The nodes of one part of the page, after the changes in these messages. */
export function partAfter(messages, id: string) {
  const apply = (nodes, changes) =>
    changes?.map((change, index) =>
      Array.isArray(change)
        ? { ...nodes[index], children: apply(nodes[index].children, change) }
        : (change ?? nodes[index]),
    ) ?? nodes;
  return messages.reduce((nodes, { parts }) => apply(nodes, parts[id]), []);
}
