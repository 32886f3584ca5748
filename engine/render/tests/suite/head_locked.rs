//! Tests the head-locked overlay: the vignette, the fade to black and the text notice.

use promenade_render::{GreyImage, Output};
use promenade_test_support::buildings::hall;
use promenade_test_support::{Baked, SIZE, differing_pixels, render_pixels};
use promenade_walk::CullMode;
use promenade_world::View;

#[test]
fn the_vignette_darkens_the_edges_the_fade_hides_all_and_both_eyes_see_a_notice() {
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

    let pixels = (0..200 * 60).map(|at| if at % 200 < 100 { 0 } else { 255 }).collect();
    offscreen.renderer().head_locked().set_notice(Some(&GreyImage { size: [200, 60], pixels }));
    let with_notice = render_pixels(&mut offscreen, &view, &draws);
    // The notice's white half is 0.35 m by 0.21 m at a distance of 1.5 m. It must be drawn over the
    // wall, although the wall is nearer.
    assert!(
        (600..800).contains(&differing_pixels(&with_notice, &faded)),
        "{}",
        differing_pixels(&with_notice, &faded)
    );
}
