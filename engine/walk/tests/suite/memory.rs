//! Tests the memory budget against the real heap, as measured by a counting allocator.

use allocation_counter::measure;
use promenade_test_support::simulation::{Simulation, budget};
use promenade_test_support::street::{ROOM, ROOMS, STREET};
use promenade_walk::StreamSettings;

/// The allowance for memory that the loader does not charge to its budget, such as the read that is
/// in flight, the decoder's buffers and the queues. The heap exceeds small budgets by up to 1.2 MB.
const OVERHEAD_BYTES: u64 = 1_500_000;

/// Walks the length of the test world, a row of rooms, while looking around. Returns the peak size
/// of the heap, in bytes.
///
/// The allocator counts only this thread, on which the simulation runs the loader and the session.
/// The simulated device keeps its chunks on the heap, so they are counted too.
fn peak_heap_bytes(settings: StreamSettings) -> u64 {
    let walk_the_street = || {
        let mut walk = Simulation::new(&STREET, [1.0, 0.0, 1.0], settings).begin();
        while walk.feet().x < ROOM * f64::from(ROOMS - 1) {
            assert!(walk.now.as_secs() < 300, "stuck at {}", walk.feet());
            walk.yaw += 7.0;
            walk.along_street(4.0);
        }
    };
    measure(walk_the_street).bytes_max
}

#[test]
fn the_heap_stays_within_the_budget_and_a_fixed_overhead() {
    let settings = [0.1, 0.2, 0.3].map(|fraction| budget(&STREET, fraction));
    let limits = settings.map(|settings| settings.budget + OVERHEAD_BYTES);
    let peaks = settings.map(peak_heap_bytes);
    assert!(peaks.iter().zip(limits).all(|(&peak, limit)| peak <= limit), "{peaks:?} {limits:?}");
    // Each limit is tight enough to fail for a loader that has the next larger budget.
    assert!(peaks[1] > limits[0] && peaks[2] > limits[1], "{peaks:?} {limits:?}");
}
