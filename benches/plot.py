"""A line plot against n, as SVG."""

import math

WIDTH, HEIGHT = 680, 360
LEFT, RIGHT, TOP, BOTTOM = 50, 570, 40, 320
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#555555"]


def text(x: float, y: float, words: str, anchor: str, colour: str = "#222222") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{colour}">{words}</text>'


def draw(series: dict[str, dict[int, float]], title: str) -> str:
    indexes = sorted({n for points in series.values() for n in points})
    ceiling = 10 * math.ceil(max(v for points in series.values() for v in points.values()) / 10)

    def x(n: int) -> float:
        return LEFT + (RIGHT - LEFT) * (n - indexes[0]) / max(1, indexes[-1] - indexes[0])

    def y(value: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * value / ceiling

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}"',
        ' font-family="sans-serif" font-size="13">',
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
        text(LEFT, TOP - 18, title, "start"),
    ]
    for value in range(0, ceiling + 1, 10):
        parts.append(f'<path d="M{LEFT} {y(value):.0f}H{RIGHT}" stroke="#dddddd"/>')
        parts.append(text(LEFT - 8, y(value) + 4, str(value), "end"))
    parts += [text(x(n), BOTTOM + 20, f"F{n}", "middle") for n in indexes]

    lines = [(points, name, c) for (name, points), c in zip(series.items(), COLOURS) if points]
    label_y = 0.0
    for points, name, colour in sorted(lines, key=lambda line: -line[0][max(line[0])]):
        path = " ".join(f"{x(n):.0f},{y(value):.0f}" for n, value in points.items())
        parts.append(f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>')
        label_y = max(label_y + 15, y(points[max(points)]) + 4)
        parts.append(text(RIGHT + 8, label_y, name, "start", colour))
    return "\n".join([*parts, "</svg>\n"])
