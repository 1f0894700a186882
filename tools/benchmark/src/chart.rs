//! The times of tfhint and its peers, as bars in an SVG picture.

use crate::peers::Comparison;

const WIDTH: usize = 760;
const MARGIN: usize = 20;
const LINE: usize = 22;
const BARS_START: usize = 170;
/// Leaves room for the label after the longest bar.
const LONGEST_BAR: f64 = 370.0;

/// Each comparison has a scale of its own. The picture brings its own background, since it cannot
/// know that of the page.
pub(crate) fn draw(comparisons: &[Comparison]) -> String {
    let (mut shapes, mut y) = (String::new(), MARGIN / 2);
    for Comparison { work, ours, peers } in comparisons {
        y += LINE;
        shapes += &format!("<text x=\"{MARGIN}\" y=\"{y}\" font-weight=\"bold\">{work}</text>\n");
        let longest = peers.iter().map(|(_, cost)| cost.seconds).fold(ours.seconds, f64::max);
        let mut add = |name: &str, seconds: f64, remark: String, colour: &str| {
            y += LINE;
            let length = (LONGEST_BAR * seconds / longest).max(1.0);
            let (top, label_start) = (y - 12, (BARS_START + 8) as f64 + length);
            shapes += &format!(
                "<text x=\"{MARGIN}\" y=\"{y}\">{name}</text>\
                 <rect x=\"{BARS_START}\" y=\"{top}\" width=\"{length:.1}\" height=\"15\" fill=\"{colour}\"/>\
                 <text x=\"{label_start:.1}\" y=\"{y}\">{}{remark}</text>\n",
                duration(seconds)
            );
        };
        add("tfhint", ours.seconds, String::new(), "#0969da");
        for (name, cost) in peers {
            let remark = format!(", {:.0} times as long", cost.seconds / ours.seconds);
            add(name, cost.seconds, remark, "#8c959f");
        }
        y += LINE / 2;
    }
    let height = y + MARGIN / 2;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
         viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" font-family=\"sans-serif\" font-size=\"14\" \
         fill=\"#1f2328\">\n<title>The time of tfhint and of other tools for the same work</title>\n\
         <rect width=\"100%\" height=\"100%\" rx=\"8\" fill=\"#f6f8fa\"/>\n{shapes}</svg>\n"
    )
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..0.01 => format!("{:.1} ms", seconds * 1000.0),
        ..1.0 => format!("{:.0} ms", seconds * 1000.0),
        _ => format!("{seconds:.1} s"),
    }
}
