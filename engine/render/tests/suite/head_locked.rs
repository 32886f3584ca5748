//! Tests the head-locked overlay: the vignette and the fade to black.

use promenade_render::Output;
use promenade_test_support::buildings::hall;
use promenade_test_support::{Baked, SIZE, render_pixels};
use promenade_walk::CullMode;
use promenade_world::View;

#[test]
fn the_vignette_darkens_the_edges_and_the_fade_hides_all() {
    let baked = Baked::new(&hall([4.0, 4.0]));
    let (mut offscreen, view) =
        (baked.offscreen(true), View::parallel(baked.eye([2.0, 1.6, 0.4], 30.0, 20.0)));
    let draws = baked.draws(&view, &[], CullMode::default());
    let [clear, vignetted, faded] = [(0.0, 0.0), (0.3, 0.0), (0.3, 1.0)].map(|(vignette, fade)| {
        offscreen.renderer().head_locked().set_vignette(vignette, fade);
        render_pixels(&mut offscreen, &view, &draws)
    });
    let [width, height] = SIZE.map(|side| side as usize);
    for eye in [0, width] {
        let (middle, corner) = (height * width + width / 2 + eye, eye);
        assert!(
            vignetted[middle] == clear[middle]
                && clear[corner][0] > 60
                && vignetted[corner][0] == 0
        );
    }
    assert!(faded.iter().all(|pixel| *pixel == [0, 0, 0, 255]));
}
