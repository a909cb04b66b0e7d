//! The text that `zmij` gives a float, for a build without any feature, which has no optional crate.

pub(super) struct Buffer(String);

impl Buffer {
    pub(super) fn new() -> Self {
        Self(String::new())
    }

    pub(super) fn format_finite(&mut self, value: f64) -> &str {
        let is_plain = matches!(value.abs(), 0.0 | 1e-5..1e16);
        let shortest = if is_plain { format!("{value}") } else { format!("{value:e}") };
        // The shortest form rounds a tie up. Asked for as many digits, the standard library rounds it to even, like `zmij`.
        let digits = shortest.split(['.', 'e']).nth(1).filter(|_| shortest.contains('.')).map_or(0, str::len);
        let even = if is_plain { format!("{value:.*}", digits.max(1)) } else { format!("{value:.digits$e}") };
        self.0 = if even.parse() == Ok(value) { even } else { shortest };
        if value.abs() > 1.0 {
            self.0 = self.0.replace('e', "e+");
        }
        &self.0
    }
}
