// An OpenXR runtime that passes every call on to Monado, except for some faults of other runtimes.
// Each fault is active while a file of its name exists in the folder FAULTS.
//
//   lifted        The session loses its focus but stays visible, as in VirtualDesktop-OpenXR.
//   refuse-depth  xrEndFrame fails if the first view has a structure chained to it.
//   fail-once     The next xrEndFrame fails, and deletes the file.
//
// FAULTS and MONADO, the path of Monado's library, are defined on the compiler's command line. The
// structures are the leading fields of OpenXR's, so that no headers are needed.

#include <dlfcn.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>

enum { SUCCESS = 0, EVENT_UNAVAILABLE = 4, VALIDATION_FAILURE = -1, RUNTIME_FAILURE = -2 };
enum { SESSION_STATE_CHANGED = 18 };
enum { VISIBLE = 4, FOCUSED = 5 };

typedef int GetProcAddr(void *instance, const char *name, void **function);
typedef struct {
    uint32_t type, version;
    size_t size;
    uint32_t interface_version;
    uint64_t api_version;
    GetProcAddr *get_proc_addr;
} RuntimeRequest;
typedef struct { int type; void *next; } View;
typedef struct { int type; void *next; uint64_t flags; void *space; int count; View *views; } Layer;
typedef struct { int type; void *next; int64_t time; int blend, count; Layer **layers; } FrameEnd;
typedef struct { int type; void *next, *session; int state; int64_t time; } Event;

static GetProcAddr *monado_get_proc_addr;
static int (*monado_end_frame)(void *session, const FrameEnd *frame);
static int (*monado_poll_event)(void *instance, Event *event);

static int end_frame(void *session, const FrameEnd *frame) {
    if (unlink(FAULTS "/fail-once") == 0) return VALIDATION_FAILURE;
    int has_depth = frame->count > 0 && frame->layers[0]->views[0].next;
    if (has_depth && access(FAULTS "/refuse-depth", F_OK) == 0) return VALIDATION_FAILURE;
    return monado_end_frame(session, frame);
}

static int poll_event(void *instance, Event *event) {
    static Event last_change;
    static int reported_state;
    int result = monado_poll_event(instance, event);
    if (result == SUCCESS && event->type == SESSION_STATE_CHANGED) {
        last_change = *event;
        reported_state = event->state;
    }
    int state = access(FAULTS "/lifted", F_OK) == 0 ? VISIBLE : FOCUSED;
    if (result == EVENT_UNAVAILABLE && last_change.state == FOCUSED && state != reported_state) {
        *event = last_change;
        event->state = reported_state = state;
        return SUCCESS;
    }
    return result;
}

static int get_proc_addr(void *instance, const char *name, void **function) {
    int result = monado_get_proc_addr(instance, name, function);
    if (result == SUCCESS && strcmp(name, "xrEndFrame") == 0) {
        monado_end_frame = *function;
        *function = end_frame;
    } else if (result == SUCCESS && strcmp(name, "xrPollEvent") == 0) {
        monado_poll_event = *function;
        *function = poll_event;
    }
    return result;
}

int xrNegotiateLoaderRuntimeInterface(const void *loader, RuntimeRequest *request) {
    void *monado = dlopen(MONADO, RTLD_NOW);
    if (!monado) return RUNTIME_FAILURE;
    int (*negotiate)(const void *, RuntimeRequest *) = dlsym(monado, __func__);
    int result = negotiate(loader, request);
    monado_get_proc_addr = request->get_proc_addr;
    request->get_proc_addr = get_proc_addr;
    return result;
}
