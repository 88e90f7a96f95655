// The side panel and the trail above the graph. Names reach the document only as text nodes.
/* global byId, byTitle, consumers, edges, errors, isGroup, items, lineageOf, needs, sceneOf, seenFrom, warnings */

export class Panel {
  #visit;

  /** `visit` gets the item that is clicked, or nothing for the whole graph. */
  constructor(visit) {
    this.#visit = visit;
  }

  showTrail(item) {
    const steps = [undefined, ...lineageOf(item)].map((step) =>
      button('step', () => this.#visit(step), step?.title ?? 'All'),
    );
    byId('trail').replaceChildren(...(item === undefined ? [] : steps));
  }

  showMatches(found) {
    const rows = found.map((item) => this.#row(item, isGroup(item) ? item.kind : items[item.parent]?.title));
    fill(section('matches', 'Matches', rows) || element('p', 'note', 'Nothing matches.'));
  }

  showOverview() {
    const culprits = new Map(items.flatMap((item) => (item.errors ?? []).map((index) => [index, item])));
    fill(
      section(
        'errors',
        'Errors',
        errors.map((error, index) => this.#finding('error', error, culprits.get(index))),
      ),
      section(
        'warnings',
        'Warnings',
        warnings.map((warning) => this.#finding('warning', warning)),
      ),
      this.#contents(undefined) || element('p', 'note', 'Nothing is registered.'),
    );
  }

  showGroup(group) {
    const holds = (id) => lineageOf(items[id]).includes(group);
    const neighbours = (near, far) => {
      const counts = new Map();
      for (const edge of edges.filter((it) => holds(it[near]) && !holds(it[far]))) {
        const other = seenFrom(group, items[edge[far]]);
        counts.set(other, (counts.get(other) ?? 0) + 1);
      }
      const ranked = [...counts].sort(([a, m], [b, n]) => n - m || byTitle(a, b));
      return ranked.map(([other, count]) => this.#row(other, count === 1 ? '1 dependency' : `${count} dependencies`));
    };
    const faults = items
      .filter((item) => item.errors?.length > 0 && holds(item.id))
      .flatMap((node) => node.errors.map((index) => this.#finding('error', errors[index], node)));
    fill(
      ...this.#heading(group, [group.kind, group.summary]),
      section('errors', 'Errors', faults),
      section('consumers', 'Needed by', neighbours('to', 'from')),
      section('needs', 'Needs', neighbours('from', 'to')),
      this.#contents(group),
    );
  }

  showComponent(node) {
    const row = (other, from, to) => {
      const sites = from.dependencies.flatMap(({ site, targets }) => (targets.includes(to.id) ? site : []));
      return this.#row(other, other.parent === node.parent ? sites.join(', ') || undefined : items[other.parent].title);
    };
    const below = [...needs[node.id]].map((id) => row(items[id], node, items[id]));
    const above = [...consumers[node.id]]
      .map((id) => items[id])
      .sort(byTitle)
      .map((other) => row(other, other, node));
    const others = node.dependencies
      .filter(({ targets }) => targets.length === 0)
      .map(({ dependency, site }) => plainRow(dependency, site));
    fill(
      ...this.#heading(node, [...node.traits, ...(node.module ? [`module ${node.module}`] : [])]),
      node.origin ? element('p', 'origin', node.origin) : '',
      section(
        'errors',
        'Errors',
        node.errors.map((index) => this.#finding('error', errors[index])),
      ),
      section(
        'services',
        'Provides',
        node.services.map((service) => plainRow(service)),
      ),
      section(
        'interceptors',
        'Interceptors, outermost first',
        node.interceptors.map((name) => plainRow(name)),
      ),
      section('needs', 'Needs', below),
      section('others', 'Needs, with no component', others),
      section('consumers', 'Needed by', above) || element('p', 'note', 'No component needs it.'),
    );
  }

  #heading(item, traits) {
    const parent = items[item.parent];
    return [
      button('back', () => this.#visit(parent), `‹ Back to ${parent?.title ?? 'the list'}`),
      element('h2', 'subject', item.title),
      element('p', `traits ${item.tone ?? 'group'}`, ...traits.map((trait) => element('span', '', trait))),
    ];
  }

  #contents(group) {
    const inside = sceneOf(group)
      .inside.map((id) => items[id])
      .filter(({ tone }) => tone !== 'missing');
    const rows = inside.sort(byTitle).map((item) => this.#row(item));
    return inside.some(isGroup) ? section('groups', 'Groups', rows) : section('components', 'Components', rows);
  }

  #row(item, note = item.summary ?? item.traits[0]) {
    const className = `row ${item.tone ?? 'group'} ${item.card.badges.includes('fault') ? 'faulty' : ''}`;
    return button(
      className,
      () => this.#visit(item),
      element('span', 'name', item.title),
      element('span', 'note', note),
    );
  }

  #finding(severity, { message, origin }, node) {
    const parts = [message, origin ? element('span', 'origin', origin) : ''];
    const className = `finding ${severity}`;
    return node ? button(className, () => this.#visit(node), ...parts) : element('div', className, ...parts);
  }
}

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function button(className, action, ...children) {
  return Object.assign(element('button', className, ...children), { onclick: action });
}

function plainRow(text, note = '') {
  return element('div', 'row', element('span', 'name', text), element('span', 'note', note));
}

function section(className, heading, rows) {
  if (rows.length === 0) return '';
  return element('section', className, element('h2', '', heading, element('span', 'note', rows.length)), ...rows);
}

function fill(...children) {
  byId('panel').replaceChildren(...children);
  byId('panel').scrollTop = 0;
}
