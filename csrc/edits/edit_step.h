/* The step of edits.h for a word in each lane. Built once per lane width; see kernels.h. */

typedef struct {
    vec up, down;     /* the vertical differences of the last column, */
    vec rises, falls; /* and the horizontal ones that led to it */
} V(edit_column);

/* Myers's step. `rise` and `fall` are 1 where the row above a word has that horizontal difference. */
TARGET SL_INLINE void V(next_column)(V(edit_column) *c, vec equal, vec rise, vec fall)
{
    const vec vertical = either(equal, c->down), start = either(equal, fall);
    const vec horizontal = either(differ(V(add)(both(start, c->up), c->up), c->up), start);
    c->rises = either(c->down, differ(either(horizontal, c->up), V(splat)((lane)-1)));
    c->falls = both(c->up, horizontal);
    const vec rises = either(V(add)(c->rises, c->rises), rise), falls = either(V(add)(c->falls, c->falls), fall);
    c->up = either(falls, differ(either(vertical, rises), V(splat)((lane)-1)));
    c->down = both(rises, vertical);
}
