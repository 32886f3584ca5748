//! Root finding for quartics on [0, 1] in Bernstein form. A polynomial in this form lies between
//! its smallest and largest coefficients, which gives a cheap test for the absence of roots.

use glam::DVec3;

/// The maximum number of times that root finding halves [0, 1]. Roots are located to within 2⁻³².
const MAX_DEPTH: u32 = 32;

/// A polynomial of degree four, stored as its Bernstein coefficients.
#[derive(Clone, Copy)]
pub struct Quartic([f64; 5]);

impl Quartic {
    /// Returns `ad − bc`, where each argument holds the Bernstein coefficients of a quadratic.
    pub fn determinant([a, b]: [DVec3; 2], [c, d]: [DVec3; 2]) -> Self {
        let term = |i: usize, j: usize| a[i] * d[j] - b[i] * c[j];
        Self([
            term(0, 0),
            (term(0, 1) + term(1, 0)) / 2.0,
            (term(0, 2) + 4.0 * term(1, 1) + term(2, 0)) / 6.0,
            (term(1, 2) + term(2, 1)) / 2.0,
            term(2, 2),
        ])
    }

    pub fn may_be_positive(&self) -> bool {
        self.0.iter().any(|&coefficient| coefficient > 0.0)
    }

    pub fn may_be_negative(&self) -> bool {
        self.0.iter().any(|&coefficient| coefficient < 0.0)
    }

    /// Appends to `found` the parameters at which the polynomial changes sign, in ascending order.
    pub fn roots(self, found: &mut Vec<f64>) {
        self.roots_within(0.0, 0, found);
    }

    /// Finds roots by de Casteljau subdivision, which only averages and so does not amplify
    /// rounding errors. `self` covers the interval of width 2^−`depth` that begins at `start`.
    fn roots_within(self, start: f64, depth: u32, found: &mut Vec<f64>) {
        if self.0.iter().all(|&coefficient| coefficient >= 0.0)
            || self.0.iter().all(|&coefficient| coefficient < 0.0)
        {
            return;
        }
        let middle = start + 0.5 / (1_u64 << depth) as f64;
        if depth == MAX_DEPTH {
            return found.push(middle);
        }
        let (mut first, mut second) = (self.0, self.0);
        for (step, corner) in first.iter_mut().enumerate().skip(1) {
            (0..5 - step)
                .for_each(|index| second[index] = 0.5 * (second[index] + second[index + 1]));
            *corner = second[0];
        }
        Self(first).roots_within(start, depth + 1, found);
        Self(second).roots_within(middle, depth + 1, found);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn close_roots_are_separated_and_a_root_at_a_subdivision_point_is_found() {
        let through =
            |a: f64, b: f64| DVec3::new(a * b, a * b - (a + b) / 2.0, (1.0 - a) * (1.0 - b));
        let mut found = Vec::new();
        Quartic::determinant([through(0.3, 0.3001), DVec3::ZERO], [DVec3::ZERO, through(0.5, 7.0)])
            .roots(&mut found);
        assert_eq!(found.len(), 3);
        assert!(
            found.iter().zip([0.3, 0.3001, 0.5]).all(|(found, root)| (found - root).abs() < 1e-9)
        );
    }
}
