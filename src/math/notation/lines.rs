//! A formula written on one line, with the places at which it may be broken.

/// A place at which a line may be broken.
#[derive(Clone, Copy)]
struct Seam {
    offset: usize,
    width: f32,
    depth: usize,
    is_product: bool,
}

/// A formula on one line, with its estimated width.
#[derive(Default)]
pub struct Line {
    pub text: String,
    pub width: f32,
    /// How many brackets are open.
    pub depth: usize,
    seams: Vec<Seam>,
}

impl Line {
    pub fn put(&mut self, text: &str, width: f32) {
        self.text.push_str(text);
        self.width += width;
    }

    /// Allows a break here: before a sign, or else between two factors.
    pub fn seam(&mut self, is_product: bool) {
        self.seams.push(Seam { offset: self.text.len(), width: self.width, depth: self.depth, is_product });
    }

    /// Forbids the breaks in the part that starts at `offset`.
    pub(crate) fn join_from(&mut self, offset: usize) {
        self.seams.truncate(self.seams.partition_point(|seam| seam.offset <= offset));
    }

    /// The parts of the line, each with whether it goes on a product. All but the first are `indent` narrower.
    pub fn broken(&self, width: f32, indent: f32) -> Vec<(&str, bool)> {
        let mut parts = Vec::new();
        let (mut start, mut later) = (Seam { offset: 0, width: 0.0, depth: 0, is_product: false }, &self.seams[..]);
        loop {
            let room = if parts.is_empty() { width } else { width - indent };
            if self.width - start.width <= room || later.is_empty() {
                parts.push((self.text[start.offset..].trim(), start.is_product));
                return parts;
            }
            let fitting = later.iter().take_while(|seam| seam.width - start.width <= room).count().max(1);
            // A break deep inside brackets, or inside a product, is worth a part of the line left empty.
            let cost = |seam: &Seam| {
                let unused = 1.0 - (seam.width - start.width) / room;
                unused + 0.3 * seam.depth as f32 + if seam.is_product { 0.45 } else { 0.0 }
            };
            let best = (0..fitting).min_by(|a, b| cost(&later[*a]).total_cmp(&cost(&later[*b]))).unwrap_or(0);
            parts.push((self.text[start.offset..later[best].offset].trim(), start.is_product));
            (start, later) = (later[best], &later[best + 1..]);
        }
    }
}
