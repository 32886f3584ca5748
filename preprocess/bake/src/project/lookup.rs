//! Finds the objects that a project entry refers to, by name and optionally by position. Either may
//! have changed since the entry was written, if the model was exported again.

use glam::DVec3;
use promenade_import::matches_wildcard;
use rayon::prelude::*;

/// If no object has the name that a project entry gives, an object within this many metres of the
/// entry's position is used instead.
const MAX_FALLBACK_DISTANCE: f64 = 0.02;

/// Returns the indices into `names` of the objects that an entry refers to.
///
/// An exact match of `name` is tried first, and then a wildcard match. If `at` is given, only the
/// nearest match is returned or, if no name matches, the object at that position. `distance`
/// measures from an object to a point. `kind` is the noun for the error message, such as "door".
pub fn find_objects(
    kind: &str,
    (name, at): (&str, Option<DVec3>),
    names: &[&str],
    distance: impl Fn(usize, DVec3) -> f64 + Sync,
) -> Result<Vec<usize>, String> {
    let all = 0..names.len();
    let mut named = Vec::from_iter(all.clone().filter(|&n| names[n] == name));
    if named.is_empty() {
        named.extend(all.clone().filter(|&n| matches_wildcard(name, names[n])));
    }
    // Non-negative floats sort in the same order as their bits.
    let nearest = |candidates: Vec<usize>, at: DVec3| {
        candidates.into_par_iter().map(|n| (distance(n, at).to_bits(), n)).min()
    };
    let found = match at {
        None => named,
        Some(at) if named.is_empty() => {
            let touching = nearest(all.collect(), at)
                .filter(|&(bits, _)| f64::from_bits(bits) <= MAX_FALLBACK_DISTANCE);
            Vec::from_iter(touching.map(|(_, n)| n))
        }
        Some(at) => Vec::from_iter(nearest(named, at).map(|(_, n)| n)),
    };
    if found.is_empty() {
        return Err(format!("the model has no {kind} `{name:.80}`"));
    }
    Ok(found)
}
