#import "/daq/lib.typ": *
#import "thermometer.typ": *
#show: notice.with(about: about)

#rule()
