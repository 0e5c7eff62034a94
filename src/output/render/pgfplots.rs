//! Plots as pgfplots code.

use super::picture::COLOURS;
use std::fmt::Write;

use crate::output::present::{Panel, Scale};
use crate::output::render::latex;

const DASHES: [&str; 6] = ["solid", "dashed", "densely dotted", "dashdotted", "densely dashed", "dashdotdotted"];
const MARKS: [&str; 6] = ["*", "square*", "triangle*", "diamond*", "oplus*", "pentagon*"];

/// TeX has about five digits, so an axis whose values differ only beyond those is measured from its lower end.
fn offset(scale: &Scale) -> f64 {
    if !scale.is_log && scale.ends[1] - scale.ends[0] < 1e-2 * scale.ends[1].abs() { scale.ends[0] } else { 0.0 }
}

fn coordinate(scale: &Scale, value: f64) -> String {
    format!("{:.7e}", value - offset(scale))
}

pub(super) fn panel(panel: &Panel) -> String {
    let mut out = String::from(
        "\\begin{tikzpicture}\n\\begin{axis}[\n  scale only axis, width=7.2cm, height=5.2cm, scaled ticks=false, grid=major, grid style={black!12},\n",
    );
    out.push_str("  legend pos=outer north east, legend cell align=left, legend style={draw=none, font=\\small}, tick label style={font=\\small},\n");
    for ((axis, scale), title) in ["x", "y"].into_iter().zip(&panel.scales).zip(&panel.titles) {
        let ticks: Vec<String> = scale.ticks.iter().map(|tick| coordinate(scale, tick.0)).collect();
        let labels: Vec<String> = scale.ticks.iter().map(|tick| format!("{{${}$}}", latex::formula(&tick.1))).collect();
        let ([low, high], mode) =
            (scale.ends.map(|end| coordinate(scale, end)), if scale.is_log { "log" } else { "normal" });
        if offset(scale) != 0.0 {
            _ = writeln!(out, "  % Each {axis} is given less {:e}.", offset(scale));
        }
        _ = writeln!(
            out,
            "  {axis}mode={mode}, {axis}min={low}, {axis}max={high}, {axis}label={{{}}}, {axis}label near ticks, {axis}label style={{font=\\small}},",
            latex::in_line(title)
        );
        _ = writeln!(out, "  {axis}tick={{{}}},\n  {axis}ticklabels={{{}}},", ticks.join(","), labels.join(","));
    }
    out.push_str("]\n");
    let place = |point: [f64; 2]| {
        format!("({},{})", coordinate(&panel.scales[0], point[0]), coordinate(&panel.scales[1], point[1]))
    };
    for (i, line) in panel.lines.iter().enumerate() {
        let [red, green, blue] = COLOURS[i % 6];
        let style = format!("color={{rgb,255:red,{red};green,{green};blue,{blue}}}, thick, {}", DASHES[i % 6]);
        let mark = format!(
            "mark={}, mark size=1.9pt, mark options={{solid, thin{}}}",
            MARKS[i % 6],
            if i < 6 { ", fill=white" } else { "" }
        );
        for stretch in line.points.split(Option::is_none).filter(|stretch| !stretch.is_empty()) {
            let rows: Vec<String> = stretch
                .chunks(3)
                .map(|points| points.iter().flatten().map(|point| place(*point)).collect::<Vec<_>>().join(" "))
                .collect();
            _ = writeln!(out, "\\addplot[{style}, forget plot] coordinates {{\n  {}}};", rows.join("\n  "));
        }
        let marked: Vec<String> = line.marked(i, panel.lines.len()).map(place).collect();
        if !marked.is_empty() {
            _ = writeln!(
                out,
                "\\addplot[{style}, only marks, {mark}, forget plot] coordinates {{{}}};",
                marked.join(" ")
            );
        }
        if !line.label.0.is_empty() {
            _ = writeln!(
                out,
                "\\addlegendimage{{{style}, {mark}}}\n\\addlegendentry{{{}}}",
                latex::in_line(&line.label)
            );
        }
    }
    for cut_off in &panel.cut_offs {
        let [red, green, blue] = COLOURS[cut_off.line.unwrap_or(0) % 6];
        let style = format!(
            "only marks, mark=*, mark size=2.8pt, mark options={{draw=black, thick, fill={{rgb,255:red,{red};green,{green};blue,{blue}}}}}"
        );
        _ = writeln!(
            out,
            "\\addplot[{style}] coordinates {{{}}};\n\\addlegendentry{{{}}}",
            place(cut_off.at),
            latex::in_line(&cut_off.label)
        );
    }
    out + "\\end{axis}\n\\end{tikzpicture}\n"
}

pub fn panels(panels: &[Panel]) -> String {
    format!("% Needs \\usepackage{{pgfplots}}.\n{}", panels.iter().map(panel).collect::<Vec<_>>().join("\n"))
}
