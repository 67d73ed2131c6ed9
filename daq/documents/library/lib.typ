// What a template imports.
#import "values.typ": *
#import "layout.typ": *
#import "parts.typ": *
#import "plot.typ": plot
#import "forms.typ": *
