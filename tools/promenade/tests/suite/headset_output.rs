//! Tests the renderer's headset output against Monado, without the rest of the program.

use crate::support::rig::{Faults, Remote, eyes, is_in_rig, monado, run_in_rig};
use glam::{Affine3A, Quat, Vec3};
use promenade_render::{
    DisplayHead, FrameRequest, Headset, HeadsetRuntime, Output, RenderError, Tracking,
};
use promenade_test_support::obj::{MIRROR, Obj, emissive, model_lights_only};
use promenade_test_support::process::eventually;
use promenade_test_support::{Baked, canted_stereo};
use promenade_walk::CullMode;
use promenade_world::Device;
use std::time::Duration;

/// A headset, and the world that it has been given.
struct Viewer<'a> {
    headset: Headset,
    world: Option<&'a Baked>,
}

impl<'a> Viewer<'a> {
    fn new(runtime: HeadsetRuntime, submits_depth: bool) -> Self {
        Self { headset: Headset::new(runtime, submits_depth).unwrap(), world: None }
    }

    fn set_world(&mut self, world: &'a Baked) {
        self.headset.set_world(world.world.index().clone()).unwrap();
        let (mut file, renderer) = (world.file(), self.headset.renderer());
        for id in 0..world.index().chunks.len() as u32 {
            renderer.upload(id, file.read(id).unwrap().decoded().into(), Default::default());
        }
        self.world = Some(world);
    }

    /// Runs one frame, and returns its tracking state if it was drawn.
    fn frame(&mut self) -> Result<Option<Tracking>, RenderError> {
        let FrameRequest::Draw(DisplayHead::Tracked(tracking)) = self.headset.wait()? else {
            return Ok(None);
        };
        let (view, draws) = self.world.map_or((tracking.eyes, Vec::new()), |world| {
            let view = canted_stereo(world.eye([0.0, 1.6, 1.0], 0.0, 0.0));
            (view, world.draws(&view, &[], CullMode::default()))
        });
        self.headset.draw(&view, &draws)?;
        Ok(Some(tracking))
    }

    fn until(&mut self, what: &str, test: impl Fn(&Tracking) -> bool) -> Tracking {
        eventually(what, || self.frame().unwrap().filter(&test))
    }

    fn until_error(&mut self) -> RenderError {
        eventually("an error", || self.frame().err())
    }

    /// Draws until the compositor shows green to both eyes.
    fn until_green(&mut self) {
        self.until("green", |_| green_eyes() == [true; 2]);
    }
}

/// Returns whether the compositor shows green in the middle of each eye.
fn green_eyes() -> [bool; 2] {
    eyes().map(|eye| {
        let [red, green, blue] = eye[(240, 250)].0;
        green.saturating_sub(red.max(blue)) > 100
    })
}

/// Bakes a mirror in front of the viewer, and a green wall that can be seen only in it.
fn green_in_a_mirror() -> Baked {
    Obj::default()
        .rectangle(MIRROR, [-9.0, 0.0, 0.0], [9.0, 9.0, 0.0])
        .rectangle(&emissive([0, 1, 0]), [-20.0, -9.0, 3.0], [20.0, 20.0, 3.0])
        .bake(&model_lights_only())
}

#[test]
fn each_controller_gives_its_pose_trigger_and_menu_button_in_the_space_of_the_eyes() {
    let test = "headset_output::\
        each_controller_gives_its_pose_trigger_and_menu_button_in_the_space_of_the_eyes";
    if let Some(printed) = run_in_rig(test) {
        // Monado checks the bindings of every profile, and prints this if it refuses one.
        return assert!(!printed.contains("XR_ERROR"), "{printed}");
    }
    let (mut remote, mut viewer) =
        (Remote::new(), Viewer::new(HeadsetRuntime::connect().unwrap(), false));
    let head = Vec3::new(0.5, 1.2, -0.3);
    remote.move_head(head);
    for hand in 0..2 {
        let position = Vec3::new(hand as f32, 0.9, -0.7);
        let rotation = Quat::from_rotation_y(0.4 + hand as f32) * Quat::from_rotation_x(0.3);
        remote.move_controller(hand, position, rotation);
        remote.set_menu_button(hand, true);
        let pressed = |tracking: &Tracking| {
            tracking.controllers.map(|it| it.map(|it| (it.is_selecting, it.is_menu_pressed)))
        };
        let only =
            |buttons| [0, 1].map(|it| Some(if it == hand { buttons } else { (false, false) }));
        viewer.until("the menu button", |tracking| pressed(tracking) == only((false, true)));

        let tracking = viewer.until("the head", |tracking| tracking.is_tracked);
        let controller = tracking.controllers[hand].unwrap();
        let from_head = position - head + tracking.eyes.position();
        let expected = Affine3A::from_rotation_translation(rotation, from_head);
        // Monado's simulated controllers have the same pose for the grip and the aim.
        for pose in [controller.grip, controller.aim] {
            assert!(pose.abs_diff_eq(expected, 1e-3), "{pose} is not {expected}");
        }
        assert!(tracking.eyes.position().abs_diff_eq(head - 1.6 * Vec3::Y, 1e-3));

        // A half-pulled trigger keeps its state. The menu button shows that a packet has arrived.
        for (travel, is_selecting, menu) in
            [(0.5, false, false), (1.0, true, true), (0.5, true, false), (0.0, false, true)]
        {
            remote.pull_trigger(hand, travel);
            remote.set_menu_button(hand, menu);
            viewer.until("the trigger", |tracking| pressed(tracking) == only((is_selecting, menu)));
        }
        remote.set_menu_button(hand, false);
    }
    remote.switch_off_controller(0);
    viewer.until("the left to go", |it| it.controllers.map(|it| it.is_some()) == [false, true]);
    assert!(!viewer.headset.format().1);
}

fn kill_between_frames(viewer: &mut Viewer) -> RenderError {
    monado("kill");
    viewer.until_error()
}

fn kill_within_a_frame(viewer: &mut Viewer) -> RenderError {
    let Ok(FrameRequest::Draw(DisplayHead::Tracked(tracking))) = viewer.headset.wait() else {
        panic!("the runtime wants no frame");
    };
    monado("kill");
    viewer.headset.draw(&tracking.eyes, &[]).err().unwrap_or_else(|| viewer.until_error())
}

fn kill_while_a_call_is_blocked(viewer: &mut Viewer) -> RenderError {
    freeze_then("kill", || viewer.until_error())
}

/// Freezes Monado and runs `work`, whose first call to Monado blocks until `action` is taken.
fn freeze_then<T>(action: &str, work: impl FnOnce() -> T) -> T {
    monado("stop");
    std::thread::scope(|scope| {
        scope.spawn(|| {
            std::thread::sleep(Duration::from_millis(300));
            monado(action);
        });
        work()
    })
}

#[test]
fn a_world_with_mirrors_can_be_set_late_and_is_drawn_again_after_each_restart_of_the_runtime() {
    let test = "headset_output::\
        a_world_with_mirrors_can_be_set_late_and_is_drawn_again_after_each_restart_of_the_runtime";
    if let Some(printed) = run_in_rig(test) {
        return assert!(!printed.contains("Failed to connect"), "{printed}");
    }
    let (world, mut in_use) = (green_in_a_mirror(), Vec::new());
    for kill in [kill_between_frames, kill_within_a_frame, kill_while_a_call_is_blocked] {
        let runtime = if in_use.is_empty() {
            HeadsetRuntime::connect().unwrap()
        } else {
            monado("restart");
            HeadsetRuntime::reconnect().unwrap()
        };
        let mut viewer = Viewer::new(runtime, true);
        viewer.until("a frame with no world", |tracking| tracking.is_tracked && tracking.is_worn);
        assert!(viewer.headset.format().1 && green_eyes() == [false; 2]);
        viewer.set_world(&world);
        viewer.until_green();
        assert!(viewer.headset.format().1);

        let error = kill(&mut viewer);
        assert!(error.is_runtime_loss(), "{error}");
        drop(viewer);
        for _ in 0..5 {
            assert!(HeadsetRuntime::reconnect().is_err_and(|error| error.is_runtime_loss()));
        }
        let count = |what| std::fs::read_dir(format!("/proc/self/{what}")).unwrap().count();
        in_use.push([count("fd"), count("task")]);
    }
    assert!(in_use.iter().all(|now| *now == in_use[0]), "files and threads: {in_use:?}");
}

#[test]
fn drawing_goes_on_after_refused_depth_a_lifted_headset_and_a_frozen_runtime() {
    if !is_in_rig(
        "headset_output::drawing_goes_on_after_refused_depth_a_lifted_headset_and_a_frozen_runtime",
    ) {
        return;
    }
    let (faults, world) = (Faults::install(), green_in_a_mirror());
    let mut viewer = Viewer::new(HeadsetRuntime::connect().unwrap(), true);
    viewer.until("the focus", |tracking| tracking.has_focus && tracking.is_worn);
    assert!(viewer.headset.format().1);

    faults.refuse_depth(true);
    viewer.until("a frame", |_| true);
    assert!(!viewer.headset.format().1);
    viewer.set_world(&world);
    assert!(!viewer.headset.format().1);
    viewer.until_green();

    faults.lift_headset(true);
    assert!(!viewer.until("the focus to go", |tracking| !tracking.has_focus).is_worn);
    faults.lift_headset(false);
    assert!(viewer.until("the focus again", |tracking| tracking.has_focus).is_worn);

    freeze_then("continue", || (0..3).for_each(|_| _ = viewer.until("a frame", |_| true)));
}
