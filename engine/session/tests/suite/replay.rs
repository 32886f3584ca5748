//! Replaying a recorded path, and the doors along it.

use crate::walk::{Walk, window};
use glam::DVec3;
use promenade_session::{Command, Pose, Recording};
use promenade_test_support::Baked;
use promenade_test_support::buildings::four_rooms;
use promenade_world::yaw_and_pitch;

#[test]
fn a_replay_follows_its_path_opens_doors_and_tilts_a_window_but_not_a_headset() {
    let baked = Baked::new(&four_rooms());
    let pose =
        |seconds, x, pitch| Pose { seconds, eyes: DVec3::new(x, 1.65, 1.0), yaw: -90.0, pitch };
    for (is_window, pitch) in [(true, 10.0), (false, 0.0)] {
        let mut walk = Walk::begun(&baked, [1.0, 0.0, 3.0]);
        walk.head = if is_window { window() } else { walk.head };
        let path = Recording::new(vec![pose(5.0, 0.5, 0.0), pose(13.0, 6.5, 20.0)]).unwrap();
        walk.command(Command::Replay(path.into()));
        let view = walk.run(4.0).view;

        let eyes = baked.index().siting.to_source(view.position().as_dvec3());
        assert!(eyes.distance(DVec3::new(3.5, 1.65, 1.0)) < 0.001, "{eyes}");
        assert_eq!(yaw_and_pitch(view.orientation()).1.to_degrees().round(), pitch);
        let openings = walk.lockstep.snapshot.list.openings();
        assert_eq!(Vec::from_iter(openings.iter().map(|opening| opening.abs())), [1.0, 0.0]);
    }
}
