// The types of a resource whose partial or template is a function.
import type { View } from '../../streams/partial.js'
import type { GivenData, SuppliedData, Without } from '../../streams/view-data.js'
import type { ResourceOptions } from './options.js'

/** What a `template` that is a function is told, in place of being asked for a block. */
export interface ResourceChange {
  change: 'create' | 'update' | 'remove'
}

type CommonOptions<Item> = Omit<ResourceOptions<Item>, 'partial' | 'template' | 'data'>

/** The record that a view takes under the resource's name. */
export type RecordIn<Data, Name> = Name extends keyof Data ? NonNullable<Data[Name]> : unknown

/** A resource whose view is given the record, under the resource's name. */
export interface RecordViewOptions<Item, Name extends string, Data> extends CommonOptions<Item> {
  name: Name
  partial?: View<SuppliedData<Data, NoInfer<Record<Name, Item>>>>
  template?: View<SuppliedData<Data, NoInfer<Record<Name, Item> & ResourceChange>>>
  data?: undefined
}

/** A resource whose view is given what its `data` option makes of the record. */
export type DataViewOptions<Item, Data> = CommonOptions<Item> & (
  | {
    partial: View<Data>
    template?: undefined
    data: (record: Item) => NoInfer<GivenData<Data>>
  }
  | {
    template: View<SuppliedData<Data, NoInfer<Without<GivenData<Data>, 'change'> & ResourceChange>>>
    partial?: undefined
    data: (record: Item) => NoInfer<Without<GivenData<Data>, 'change'>>
  }
)
