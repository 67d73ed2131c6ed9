#import "/daq/lib.typ": *
#show: notice
