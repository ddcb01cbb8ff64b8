/* har_symbolic.symbolic._kernel: the Python face of the kernel. It trusts no argument. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "kernel.h"

/* With these, no size overflows, and neither does a 32-bit dot product. */
enum { MOST_SAMPLES = 1 << 22, MOST_LETTERS = 1 << 22, MOST_COUNTS = 1 << 17 };

static const Path *paths[2];
static size_t path_count;

typedef struct {
    const char *name, *format;
    int dimensions, writable;
} Spec;

static int refuse(const char *reason) {
    PyErr_SetString(PyExc_ValueError, reason);
    return 0;
}

static const Path *find_path(const char *name) {
    for (size_t i = 0; i < path_count; i++)
        if (!strcmp(name, paths[i]->name)) return paths[i];
    refuse("this CPU has no such path");
    return NULL;
}

static void release(Py_buffer *views, int count) {
    while (count--) PyBuffer_Release(&views[count]);
}

static int acquire(PyObject **objects, const Spec *specs, Py_buffer *views, int count) {
    for (int i = 0; i < count; i++) {
        const int flags = PyBUF_C_CONTIGUOUS | PyBUF_FORMAT;
        Py_buffer *view = &views[i];
        if (PyObject_GetBuffer(objects[i], view, specs[i].writable ? flags | PyBUF_WRITABLE : flags)) {
            release(views, i);
            return 0;
        }
        if (view->ndim != specs[i].dimensions || !view->format ||
            strcmp(view->format, specs[i].format) ||
            (uintptr_t)view->buf % (uintptr_t)view->itemsize) {
            PyErr_Format(PyExc_ValueError, "%s must be aligned, with %d axes and the format '%s'",
                         specs[i].name, specs[i].dimensions, specs[i].format);
            release(views, i + 1);
            return 0;
        }
    }
    return 1;
}

static size_t extent(const Py_buffer *view, int axis) { return (size_t)view->shape[axis]; }

/* Indices are checked in a private copy, which no other thread can change while the GIL is off. */
static int32_t *checked_copy(const Py_buffer *view, size_t lowest, size_t highest) {
    int32_t *copy = malloc((size_t)view->len);
    if (!copy) return (int32_t *)PyErr_NoMemory();
    memcpy(copy, view->buf, (size_t)view->len);
    int bad = 0;
    for (size_t i = 0; i < (size_t)view->len / sizeof *copy; i++)
        bad |= (copy[i] < (int32_t)lowest) | (copy[i] > (int32_t)highest);
    if (!bad) return copy;
    free(copy);
    refuse("a dilation or a letter is out of range");
    return NULL;
}

enum { WINDOWS, DILATIONS, THRESHOLDS, WORDS, COUNTS, COUNT_ARRAYS };

static int measure(Encoder *e, const Py_buffer *views) {
    e->channels = extent(&views[WINDOWS], 1);
    e->length = extent(&views[WINDOWS], 2);
    e->scales = extent(&views[DILATIONS], 0);
    e->cuts = extent(&views[THRESHOLDS], 2);
    e->lanes = extent(&views[THRESHOLDS], 3);
    e->words = extent(&views[WORDS], 0);
    e->thresholds = views[THRESHOLDS].buf;
    if (!e->channels || !e->length || e->length > MOST_SAMPLES / e->channels)
        return refuse("the windows are empty or too large");
    if (e->signals == AXES) {
        e->derived = e->channels % 3 ? 0 : e->channels / 3;
    } else if ((e->signals == INVARIANT || e->signals == BOTH) &&
               (e->channels == 3 || e->channels == 6)) {
        e->derived = e->channels == 3 ? ACCELEROMETER_INVARIANTS : ALL_INVARIANTS;
    } else {
        return refuse("these signals cannot be made from these channels");
    }
    e->passed = e->signals == INVARIANT ? 0 : e->channels;
    if (!views[THRESHOLDS].len || views[THRESHOLDS].len / 4 > MOST_LETTERS ||
        extent(&views[THRESHOLDS], 0) != e->scales || extent(&views[THRESHOLDS], 1) != FRAMES ||
        e->lanes % LANE_GROUP)
        return refuse("the thresholds have the wrong shape");
    if (!e->words || e->words > MOST_COUNTS / SPELLINGS || extent(&views[WORDS], 1) != LETTERS)
        return refuse("the letters have the wrong shape");
    if (extent(&views[COUNTS], 0) != extent(&views[WINDOWS], 0) ||
        extent(&views[COUNTS], 1) != e->words * SPELLINGS)
        return refuse("the counts have the wrong shape");
    return 1;
}

static int all_finite(const double *values, size_t size) {
    uint64_t carries = 0;
    for (size_t i = 0; i < size; i++) { /* only a full exponent carries into the sign */
        uint64_t bits;
        memcpy(&bits, values + i, sizeof bits);
        carries |= (bits & 0x7FF0000000000000u) + 0x0010000000000000u;
    }
    return !(carries >> 63);
}

static PyObject *count_windows(const Path *path, Encoder *e, const Py_buffer *views) {
    for (size_t i = 0; i < e->scales; i++) {
        const size_t reach = FRAMES / 2 * (size_t)e->dilations[i];
        if (reach > e->margin) e->margin = reach;
    }
    const Scratch scratch = {
        malloc((e->derived * e->length + 1) * sizeof(double)),
        aligned_alloc(LANE_GROUP * sizeof(float),
                      (e->length + 2 * e->margin + 1) * LANE_GROUP * sizeof(float)),
        malloc((size_t)views[THRESHOLDS].len / sizeof(float) * sizeof(uint64_t)),
    };
    const int ready = scratch.derived && scratch.sums && scratch.masks;
    int finite = 1;
    if (ready) {
        const double *windows = views[WINDOWS].buf;
        uint8_t *counts = views[COUNTS].buf;
        const size_t cases = extent(&views[WINDOWS], 0);
        Py_BEGIN_ALLOW_THREADS
        for (size_t i = 0; i < cases; i++, windows += e->channels * e->length) {
            finite &= all_finite(windows, e->channels * e->length);
            path->count(e, &scratch, windows, counts + i * e->words * SPELLINGS);
        }
        Py_END_ALLOW_THREADS
    }
    free(scratch.derived);
    free(scratch.sums);
    free(scratch.masks);
    return ready ? PyBool_FromLong(finite) : PyErr_NoMemory();
}

static PyObject *count(PyObject *Py_UNUSED(module), PyObject *arguments) {
    static const Spec specs[] = {{"windows", "d", 3, 0},    {"dilations", "i", 1, 0},
                                 {"thresholds", "f", 4, 0}, {"letters", "i", 2, 0},
                                 {"counts", "B", 2, 1}};
    const char *name;
    PyObject *arrays[COUNT_ARRAYS];
    Py_buffer views[COUNT_ARRAYS];
    Encoder e = {0};
    if (!PyArg_ParseTuple(arguments, "siOOOOO", &name, &e.signals, &arrays[WINDOWS],
                          &arrays[DILATIONS], &arrays[THRESHOLDS], &arrays[WORDS], &arrays[COUNTS]))
        return NULL;
    const Path *path = find_path(name);
    if (!path || !acquire(arrays, specs, views, COUNT_ARRAYS)) return NULL;
    int32_t *dilations = NULL, *letters = NULL;
    if (measure(&e, views)) e.dilations = dilations = checked_copy(&views[DILATIONS], 1, e.length);
    if (dilations)
        e.letters = letters = checked_copy(&views[WORDS], 0, (size_t)views[THRESHOLDS].len / 4 - 1);
    PyObject *finite = letters ? count_windows(path, &e, views) : NULL;
    free(dilations);
    free(letters);
    release(views, COUNT_ARRAYS);
    return finite;
}

enum { TABLE, INPUT, WEIGHTS, PROTOTYPES, SQUARES, SCALES, BIASES, OUTPUT, SCORE_ARRAYS };

static int fits(const Py_buffer *views) {
    const size_t size = extent(&views[INPUT], 1), classes = extent(&views[WEIGHTS], 0);
    const size_t prototypes = extent(&views[PROTOTYPES], 0);
    if (extent(&views[TABLE], 0) != POSITIONS + 1 || !size || size % SPELLINGS ||
        size > MOST_COUNTS || extent(&views[WEIGHTS], 1) != size ||
        extent(&views[SCALES], 0) != classes || extent(&views[BIASES], 0) != classes ||
        extent(&views[PROTOTYPES], 1) != size || extent(&views[SQUARES], 0) != prototypes ||
        extent(&views[OUTPUT], 0) != extent(&views[INPUT], 0) ||
        extent(&views[OUTPUT], 1) != classes + 1)
        return refuse("the counts, the head and the output do not fit together");
    for (size_t i = 0; i <= POSITIONS; i++)
        if (((const int8_t *)views[TABLE].buf)[i] < 0) return refuse("a level is negative");
    return 1;
}

/* The search begins where the last window's ended: nearly always, that one is near enough. */
static double nearest(const Path *path, const Py_buffer *views, const uint8_t *levels, size_t *from,
                      double enough) {
    const size_t size = extent(&views[INPUT], 1), count = extent(&views[PROTOTYPES], 0);
    const int8_t *prototypes = views[PROTOTYPES].buf;
    const double *squares = views[SQUARES].buf;
    double least = INFINITY;
    if (least <= enough) return least;
    const double own = path->dot(levels, (const int8_t *)levels, size);
    for (size_t tried = 0; tried < count; tried++, *from = (*from + 1) % count) {
        const double product = path->dot(levels, prototypes + *from * size, size);
        const double square = own + squares[*from] - 2 * product;
        if (square < least) least = square;
        if (least <= enough) break;
    }
    return least;
}

#define TOGETHER 4 /* windows that use a row of weights while it is in the nearest cache */

static PyObject *score_windows(const Path *path, const Py_buffer *views, double enough) {
    const size_t size = extent(&views[INPUT], 1), classes = extent(&views[WEIGHTS], 0);
    const size_t cases = extent(&views[INPUT], 0);
    uint8_t *levels = malloc(TOGETHER * size), highest = 0;
    size_t from = 0;
    if (!levels) return PyErr_NoMemory();
    const uint8_t *counts = views[INPUT].buf;
    const int8_t *weights = views[WEIGHTS].buf;
    const double *scales = views[SCALES].buf, *biases = views[BIASES].buf;
    Py_BEGIN_ALLOW_THREADS
    for (size_t first = 0; first < cases; first += TOGETHER) {
        double *scores = (double *)views[OUTPUT].buf + first * (classes + 1);
        const size_t some = cases - first < TOGETHER ? cases - first : TOGETHER;
        const uint8_t top =
            path->look_up(views[TABLE].buf, counts + first * size, some * size, levels);
        if (top > highest) highest = top;
        for (size_t k = 0; k < classes; k++)
            for (size_t i = 0; i < some; i++)
                scores[i * (classes + 1) + k] =
                    path->dot(levels + i * size, weights + k * size, size) * scales[k] + biases[k];
        for (size_t i = 0; i < some; i++)
            scores[i * (classes + 1) + classes] =
                nearest(path, views, levels + i * size, &from, enough);
    }
    Py_END_ALLOW_THREADS
    free(levels);
    return PyLong_FromLong(highest);
}

static PyObject *score(PyObject *Py_UNUSED(module), PyObject *arguments) {
    static const Spec specs[] = {{"table", "b", 1, 0},      {"counts", "B", 2, 0},
                                 {"weights", "b", 2, 0},    {"prototypes", "b", 2, 0},
                                 {"squares", "d", 1, 0},    {"scales", "d", 1, 0},
                                 {"biases", "d", 1, 0},     {"output", "d", 2, 1}};
    const char *name;
    double enough;
    PyObject *arrays[SCORE_ARRAYS];
    Py_buffer views[SCORE_ARRAYS];
    if (!PyArg_ParseTuple(arguments, "sOOOOOOOdO", &name, &arrays[TABLE], &arrays[INPUT],
                          &arrays[WEIGHTS], &arrays[SCALES], &arrays[BIASES], &arrays[PROTOTYPES],
                          &arrays[SQUARES], &enough, &arrays[OUTPUT]))
        return NULL;
    const Path *path = find_path(name);
    if (!path || !acquire(arrays, specs, views, SCORE_ARRAYS)) return NULL;
    PyObject *highest = fits(views) ? score_windows(path, views, enough) : NULL;
    release(views, SCORE_ARRAYS);
    return highest;
}

static PyObject *list_paths(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(arguments)) {
    if (path_count == 1) return Py_BuildValue("(s)", paths[0]->name);
    return Py_BuildValue("(ss)", paths[0]->name, paths[1]->name);
}

static PyMethodDef functions[] = {
    {"paths", list_paths, METH_NOARGS, "Return the paths that this CPU can run, fastest first."},
    {"count", count, METH_VARARGS,
     "count(path, signals, windows, dilations, thresholds, letters, counts)\n\nFill counts. "
     "Return whether the windows are finite."},
    {"score", score, METH_VARARGS,
     "score(path, table, counts, weights, scales, biases, prototypes, squares, enough, "
     "output)\n\nFill each row of output with the scores, and last the squared distance to the "
     "nearest prototype, or to any within enough. Return the highest count."},
    {0},
};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, .m_name = "_kernel", .m_doc = "Dilated SFA in C.", .m_methods = functions};

PyMODINIT_FUNC PyInit__kernel(void) {
    size_t found = 0;
#ifdef HAVE_AVX2
    if (__builtin_cpu_supports("avx2")) paths[found++] = &har_avx2;
#endif
    paths[found++] = &har_portable;
    path_count = found;
    return PyModuleDef_Init(&definition);
}
