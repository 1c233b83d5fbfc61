//! Few points that draw the same line as many.

/// Keeps the lowest and the highest sample in each stretch of time, so that no spike is lost.
#[derive(Clone, Debug)]
pub struct Thinning {
    width: f64,
    stretches: Vec<(i64, [[f64; 2]; 2])>,
}

impl Thinning {
    /// With stretches of `width` seconds.
    pub fn new(width: f64) -> Self {
        Self { width, stretches: Vec::new() }
    }

    /// Takes the next time and value.
    pub fn add(&mut self, sample: [f64; 2]) {
        let number = (sample[0] / self.width) as i64;
        match self.stretches.last_mut().filter(|(last, _)| *last == number) {
            Some((_, [low, _])) if sample[1] < low[1] => *low = sample,
            Some((_, [_, high])) if sample[1] >= high[1] => *high = sample,
            Some(_) => {}
            None => self.stretches.push((number, [sample; 2])),
        }
    }

    /// What is kept, in order of time.
    pub fn points(&self) -> Vec<[f64; 2]> {
        let in_order =
            |&(_, [low, high]): &(i64, [[f64; 2]; 2])| if low[0] <= high[0] { [low, high] } else { [high, low] };
        let mut points: Vec<[f64; 2]> = self.stretches.iter().flat_map(in_order).collect();
        points.dedup();
        points
    }
}
