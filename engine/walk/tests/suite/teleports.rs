//! Tests how a teleport affects the walker's body and the next frame.

use glam::Vec3;
use promenade_test_support::Baked;
use promenade_test_support::buildings::hall;
use promenade_test_support::street::STREET;
use promenade_test_support::walker::{TICK, Walker};
use promenade_walk::{CullMode, Culler, DrawSource};
use promenade_world::View;

#[test]
fn the_first_step_after_a_teleport_moves_only_as_far_as_the_belt_has() {
    let baked = Baked::new(&hall([20.0, 4.0]));
    let mut walker = Walker::in_world(baked.load_whole(), [1.0, 0.0, 2.0], -90.0);
    walker.belt(5.0, 1.0);
    let (eyes, heading) =
        (baked.eye([10.0, 1.65, 2.0], 0.0, 0.0).position, walker.avatar.body_state().heading);
    walker.avatar.place(eyes, heading, Vec3::ZERO, TICK);
    walker.belt(0.1, 1.0);
    walker.assert_at([10.1, 0.0, 2.0]);
}

#[test]
fn a_jump_out_of_the_cells_of_the_fallback_is_a_miss_and_a_lean_within_them_is_not() {
    let view = |x| View::mono(STREET.eye([x, 1.6, 6.0], -90.0, 0.0));
    let mut list = STREET.draw_list(&view(42.0), &[], CullMode::default());
    Culler::new(STREET.index()).add_fallback(&STREET.world, &mut list);
    for (x, is_miss) in [(42.4, false), (90.0, true)] {
        let selection = STREET.select(&list, &view(x));
        assert_eq!((selection.source, selection.is_miss), (DrawSource::Pvs, is_miss));
    }
}
