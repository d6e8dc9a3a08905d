vertex(x).
vertex(y).
vertex(a).
vertex(b).
vertex(c).
edge(a,x,1).
edge(b,x,1).
edge(x,y,1).
edge(a,y,1).
edge(c,y,0).
functionOr(x,1..1).
functionAnd(x,1,a). functionAnd(x,1,b).
functionOr(y,1..2).
functionAnd(y,1,x).
functionAnd(y,2,a). functionAnd(y,2,c).
