const svg = 'http://www.w3.org/2000/svg';

// Each is one stroked path on a grid of 24.
const shapes = {
  search: 'M4 11a7 7 0 1 0 14 0a7 7 0 1 0-14 0M16 16l5 5',
  document: 'M6 3h8l5 5v13H6zM14 3v5h5',
  folder: 'M3 5h6l2 3h10v11H3z',
  structure: 'M3 10h5v4H3zM16 4h5v4h-5zM16 16h5v4h-5zM8 12h4M16 6h-4v12h4',
  table: 'M3 5h18v14H3zM3 10h18M9 10v9',
  live: 'M3 12h4l3-7l4 14l3-7h4',
  status: 'M4 18a9 9 0 1 1 16 0M12 14l4-5',
  theme: 'M4 12a8 8 0 1 0 16 0a8 8 0 1 0-16 0M12 4v16M12 9h7M12 15h7M12 12h8',
  help: 'M3 12a9 9 0 1 0 18 0a9 9 0 1 0-18 0M9.5 9.5a2.5 2.5 0 1 1 3.5 2.3c-.7.4-1 .9-1 1.7M12 17v.01',
  fold: 'M9 6l6 6l-6 6',
  parent: 'M19 18h-6a4 4 0 0 1-4-4V5M4 10l5-5l5 5',
  previous: 'M12 19V5M6 11l6-6l6 6',
  next: 'M12 5v14M6 13l6 6l6-6',
  child: 'M5 5v6a4 4 0 0 0 4 4h10M14 10l5 5l-5 5',
  download: 'M12 4v11M7 11l5 5l5-5M5 20h14',
  copy: 'M9 9h11v11H9zM5 15H4V4h11v1',
  edit: 'M4 20l1-5L16 4l4 4L9 19zM14 6l4 4',
  code: 'M8 7l-5 5l5 5M16 7l5 5l-5 5',
  close: 'M6 6l12 12M18 6L6 18',
};

export function icon(name) {
  const image = document.createElementNS(svg, 'svg');
  image.setAttribute('viewBox', '0 0 24 24');
  image.setAttribute('class', 'icon');
  image.setAttribute('aria-hidden', 'true');
  image.appendChild(document.createElementNS(svg, 'path')).setAttribute('d', shapes[name]);
  return image;
}
