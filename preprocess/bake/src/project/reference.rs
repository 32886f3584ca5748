//! Which objects an entry means, by a name and perhaps a place. Either may have changed in a new export.

use glam::DVec3;
use promenade_import::matches;
use rayon::prelude::*;

/// In metres: how far a place may be from an object that has lost its name.
const TOUCHING: f64 = 0.02;

/// Positions among `names`: those of this name or, with a place, the nearest of them. If none has
/// the name, it is whichever is at the place. `kind` says what they are, for the error.
pub fn meant(
    kind: &str,
    (name, at): (&str, Option<DVec3>),
    names: &[&str],
    distance: impl Fn(usize, DVec3) -> f64 + Sync,
) -> Result<Vec<usize>, String> {
    let all = 0..names.len();
    let mut named = Vec::from_iter(all.clone().filter(|&n| names[n] == name));
    if named.is_empty() {
        named.extend(all.clone().filter(|&n| matches(name, names[n])));
    }
    // Distances are not negative, so their bits are in the same order.
    let nearest = |among: Vec<usize>, at: DVec3| {
        among.into_par_iter().map(|n| (distance(n, at).to_bits(), n)).min()
    };
    let found = match at {
        None => named,
        Some(at) if named.is_empty() => {
            let there =
                nearest(all.collect(), at).filter(|&(bits, _)| f64::from_bits(bits) <= TOUCHING);
            Vec::from_iter(there.map(|(_, n)| n))
        }
        Some(at) => Vec::from_iter(nearest(named, at).map(|(_, n)| n)),
    };
    if found.is_empty() {
        return Err(format!("the model has no {kind} `{name:.80}`"));
    }
    Ok(found)
}
