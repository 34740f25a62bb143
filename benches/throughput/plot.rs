//! Draws the two-thread rates as one panel of bars for each workload.

use crate::contenders::{FLOOR, TXBOOST};

pub type Panel = (&'static str, Vec<(&'static str, f64)>);

const PANEL_WIDTH: usize = 400;
const PANEL_HEIGHT: usize = 165;
const LABEL_WIDTH: usize = 115;
const LONGEST_BAR: f64 = 220.0;

pub fn svg(panels: &[Panel]) -> String {
    let (width, height) = (2 * PANEL_WIDTH, 45 + panels.len().div_ceil(2) * PANEL_HEIGHT);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' font-family='sans-serif' font-size='13'>\n\
         <rect width='100%' height='100%' fill='white'/>\n\
         <text x='10' y='22' font-size='15'>Million transactions a second on two threads. The floor has no transactions.</text>\n"
    );
    for (at, (title, bars)) in panels.iter().enumerate() {
        let (left, top) = (at % 2 * PANEL_WIDTH + LABEL_WIDTH, at / 2 * PANEL_HEIGHT + 55);
        let fastest = bars.iter().map(|bar| bar.1).fold(0.0, f64::max);
        svg += &format!("<text x='{left}' y='{top}' font-weight='bold'>{title}</text>\n");
        for (row, &(name, rate)) in bars.iter().enumerate() {
            let (y, length) = (top + 10 + 21 * row, (rate / fastest * LONGEST_BAR) as usize);
            let colour = match name {
                TXBOOST => "#1f6fb2",
                FLOOR => "#d5d9dd",
                _ => "#8c959d",
            };
            svg += &format!(
                "<text x='{}' y='{baseline}' text-anchor='end'>{name}</text>\
                 <rect x='{left}' y='{y}' width='{length}' height='16' fill='{colour}'/>\
                 <text x='{}' y='{baseline}'>{rate:.2}</text>\n",
                left - 6,
                left + length + 5,
                baseline = y + 13,
            );
        }
    }
    svg + "</svg>\n"
}
