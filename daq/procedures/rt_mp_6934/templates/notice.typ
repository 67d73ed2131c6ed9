#import "/daq/lib.typ": *
#import "source.typ": about
#show: notice.with(about: about)
