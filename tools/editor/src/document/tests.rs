//! Tests of editing, undo, saving and crash recovery.

use super::*;
use fastrand::Rng;
use glam::DVec3;
use std::fs::{read, read_to_string, write};
use tempfile::TempDir;

const HANDWRITTEN: &str = "# Für den Kunden\nmodel   = 'house.obj' # export 7\n\
    bake.sky = \"overcast\"\n\
    door = [ # the doors\n    { object = \"Door 1\", state = \"locked\" }, # cellar\n]\n\n\
    # Study\n[[furniture]]\npiece = \"desk\"\nat = [ 1.50, 0, # level\n  2 ]\n\n\
    [[tour]]\nname = \"\"\"\nAll # of it\"\"\"\nrooms = []\n\n\
    [[furniture]] # spare\npiece = \"chair\"\nat = [0,0,0]\nyaw = 10 # askew\n# The end";
const COMMENTS: [&str; 9] =
    ["Für", "export 7", "the doors", "cellar", "Study", "level", "spare", "askew", "The end"];

fn folder_with(bytes: &[u8]) -> (TempDir, [PathBuf; 1]) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("house.toml");
    write(folder.path().join("house.obj"), "").unwrap();
    write(&path, bytes).unwrap();
    (folder, [path])
}

fn chair(x: f64) -> Change {
    Change::Add(List::Furniture, vec![field("piece", "chair"), field("at", position(DVec3::X * x))])
}

fn random_change(project: &Project, random: &mut Rng) -> Change {
    let (items, doors, at) =
        (project.furniture.len(), project.doors.len(), position(DVec3::splat(random.f64())));
    match random.u8(..9) {
        0 if items > 0 => Change::Remove(List::Furniture, random.usize(..items)),
        1 if items > 0 => Change::Set(
            List::Furniture,
            random.usize(..items),
            vec![field("at", at), ("yaw", None)],
        ),
        2 if items > 0 => {
            Change::Set(List::Furniture, random.usize(..items), vec![field("name", "\"é\n# \\")])
        }
        3 if doors > 0 => Change::Remove(List::Door, random.usize(..doors)),
        4 => Change::Add(List::Door, vec![field("object", "Tür"), field("state", "open")]),
        5 => Change::Table(&["bake", "lighting"], vec![field("north", number(random.f64()))]),
        6 => Change::Table(&["start"], vec![field("at", at)]),
        7 => Change::Table(&[], vec![field("library", "chairs")]),
        _ => chair(random.f64()),
    }
}

#[test]
fn random_edits_keep_the_comments_and_undoing_them_restores_every_byte() {
    let windows = format!("\u{feff}{}", HANDWRITTEN.replace('\n', "\r\n"));
    let utf16 = Vec::from_iter(windows.encode_utf16().flat_map(u16::to_le_bytes));
    for (seed, bytes) in
        (0..60).zip([HANDWRITTEN.as_bytes(), windows.as_bytes(), &utf16].iter().cycle())
    {
        let ((_folder, path), mut random) = (folder_with(bytes), Rng::with_seed(seed));
        let mut document = Document::open(&path).unwrap();
        for _ in 0..random.usize(1..30) {
            let change = [random_change(document.project(), &mut random)];
            match random.u8(..8) {
                0 => document.step(HistoryStep::Undo),
                1 => document.step(HistoryStep::Redo),
                2 | 3 => document.apply_merged(&change),
                _ => document.apply(&change),
            }
            .unwrap();
        }
        document.save().unwrap();
        let (edited, text) = (read(&path[0]).unwrap(), decode_text(&read(&path[0]).unwrap()));
        assert!(
            COMMENTS.iter().all(|words| text.matches(&format!("# {words}")).count() == 1),
            "{text}"
        );
        assert_eq!(edited.contains(&b'\r'), bytes.contains(&b'\r'));
        assert_eq!(Project::of(&path).unwrap(), *document.project());

        let undone = (0..)
            .take_while(|_| {
                document.can_step(HistoryStep::Undo) && document.step(HistoryStep::Undo).is_ok()
            })
            .count();
        document.save().unwrap();
        assert_eq!(read(&path[0]).unwrap(), *bytes, "seed {seed}");
        (0..undone).for_each(|_| document.step(HistoryStep::Redo).unwrap());
        document.save().unwrap();
        assert_eq!(read(&path[0]).unwrap(), edited, "seed {seed}");
    }
}

#[test]
fn merged_changes_are_one_undo_step_and_an_invalid_change_adds_none() {
    let (_folder, path) = folder_with(HANDWRITTEN.as_bytes());
    let mut document = Document::open(&path).unwrap();
    let lumens = |lumens| [Change::Set(List::Furniture, 0, vec![field("lumens", number(lumens))])];
    (1..5).for_each(|step| document.apply_merged(&lumens(step)).unwrap());
    assert!(document.apply(&lumens(-1)).is_err());
    assert_eq!(document.project().furniture[0].lumens, Some(4.0));
    document.step(HistoryStep::Undo).unwrap();
    assert!(document.is_saved() && !document.can_step(HistoryStep::Undo));
}

#[test]
fn unsaved_work_is_offered_until_it_is_saved_or_discarded() {
    let (folder, path) = folder_with(HANDWRITTEN.as_bytes());
    let crash = || {
        let mut document = Document::open(&path).unwrap();
        document.apply(&[chair(7.0)]).and_then(|()| document.autosave()).unwrap();
    };
    crash();
    // The work must also survive a second crash before the user has answered the prompt.
    Document::open(&path).unwrap().autosave().unwrap();
    assert_eq!(read_to_string(&path[0]).unwrap(), HANDWRITTEN);
    let mut document = Document::open(&path).unwrap();
    assert!(document.offers_recovery());
    document.recover().and_then(|()| document.save()).unwrap();
    assert_eq!(Project::of(&path).unwrap().furniture[2].at.x, 7.0);
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);

    crash();
    Document::open(&path).unwrap().discard().unwrap();
    assert!(!Document::open(&path).unwrap().offers_recovery());
}

#[test]
fn an_external_change_is_noticed_and_loaded_only_if_it_is_valid() {
    let (_folder, path) = folder_with(HANDWRITTEN.as_bytes());
    let mut document = Document::open(&path).unwrap();
    assert!(!document.has_changed_on_disk());
    write(&path[0], "model = 'house.obj'\nsofa = 1").unwrap();
    assert!(document.reload().unwrap_err().to_string().contains("line 2"));
    assert!(document.has_changed_on_disk() && document.project().furniture.len() == 2);
    write(&path[0], "model = 'house.obj'").unwrap();
    document.reload().unwrap();
    assert!(
        document.is_saved()
            && !document.has_changed_on_disk()
            && document.project().furniture.is_empty()
    );
}

#[test]
fn opening_a_model_creates_a_project_beside_it_and_later_reopens_that_project() {
    let (folder, _) = folder_with(b"");
    let model = [folder.path().join("house.obj")];
    let mut document = Document::open(&model).unwrap();
    document.apply(&[chair(1.0)]).and_then(|()| document.save()).unwrap();
    let text = read_to_string(folder.path().join("house.project.toml")).unwrap();
    assert_eq!(
        text,
        "version = 1\nmodel = \"house.obj\"\n\n[[furniture]]\npiece = \"chair\"\nat = [1, 0, 0]\n"
    );
    assert_eq!(Document::open(&model).unwrap().project().furniture.len(), 1);
}
