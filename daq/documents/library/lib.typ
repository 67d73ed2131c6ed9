// What a template imports.
#import "values.typ": *
#import "layout.typ": *
#import "parts.typ": *
#import "plot.typ": plot
#import "uncertainty.typ": budgets, coverage, error-plot
#import "volume.typ": volume-drawing
#import "forms.typ": *
